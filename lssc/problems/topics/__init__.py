"""The shipped problem types. A released generator never changes: students' variants rest on it."""
