"""The working: the Laplace transform, the z-transform and partial fractions."""
