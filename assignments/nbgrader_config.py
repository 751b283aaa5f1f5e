from uuid import uuid4

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "state-space"

c.ClearSolutions.code_stub = {"python": "# Your answer here."}

# nbgrader gives no marks to a test cell that writes to stderr, even if it is only a warning.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = r"\w*Warning: "

# A test cell tagged "skip-execution" would not run, and so earn full marks. No cell has this tag.
c.Execute.skip_cells_with_tag = uuid4().hex

# The stock sheet shows the hidden tests, runs students' HTML and needs the network.
c.GenerateFeedback.exporter_class = "lssc.course.sheets.FeedbackExporter"
