"""Prove that an assignment marks as it should, and gives nothing away. `report` is the way in.

This file imports nothing, so that a worker starts without nbgrader's converters.
"""
