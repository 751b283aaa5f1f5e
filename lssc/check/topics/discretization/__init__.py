"""Checks and slips: from continuous to discrete time."""
