"""Running students' cells behind walls, and passing nothing but data in and out."""
