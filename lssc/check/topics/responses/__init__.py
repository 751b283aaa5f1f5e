"""Checks and slips: transition matrices, responses and the solutions of equations."""
