"""The working: transition matrices, responses and the solutions of equations."""
