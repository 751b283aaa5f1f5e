"""Running the course: releasing and grading assignments with nbgrader, and building the book.

This file imports nothing, so that `extras` can report a missing dependency before it is needed.
"""
