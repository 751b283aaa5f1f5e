"""Running a course with nbgrader: authoring, grading, feedback, and the files of an LMS."""
