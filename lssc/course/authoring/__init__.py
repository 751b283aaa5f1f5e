"""Making an assignment: compose its source, validate it, and release it."""
