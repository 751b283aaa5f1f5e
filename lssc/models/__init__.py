"""Models: small immutable values, and their conversion to and from other libraries."""
