"""An autograder for Gradescope, which judges one submission at a time and has no gradebook."""
