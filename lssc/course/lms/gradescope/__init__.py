"""An autograder for Gradescope, which grades one submission at a time and has no gradebook."""
