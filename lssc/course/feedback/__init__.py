"""What people read after grading: each student's sheet, and the class report."""
