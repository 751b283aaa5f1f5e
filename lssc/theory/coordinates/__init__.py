"""Changes of state, eigenvectors and Jordan forms."""
