"""Transition matrices, responses and the solutions of equations."""
