"""Checks and slips: changes of state, eigenvectors and Jordan forms."""
