"""Checks and slips: the Laplace transform, the z-transform and partial fractions."""
