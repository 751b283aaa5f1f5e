"""The Laplace transform, the z-transform and partial fractions."""
