"""Checks and slips: from a transfer function to a state-space model, and back."""
