"""Checks and slips: poles and zeros, stability, controllability and observability."""
