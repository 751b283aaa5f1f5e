"""Grading one submission, from its files to its marks. Nothing here opens the gradebook."""
