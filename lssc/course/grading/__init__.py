"""Grading a class: repair each notebook, run it, and store the marks where nbgrader does."""
