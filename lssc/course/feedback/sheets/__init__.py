"""Each student's feedback: one self-contained page for each notebook."""
