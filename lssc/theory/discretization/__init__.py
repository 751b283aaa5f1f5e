"""From continuous to discrete time."""
