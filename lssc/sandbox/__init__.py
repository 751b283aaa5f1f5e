"""Running students' code apart from the tests, and passing nothing but data between the two.

Nothing here imports nbgrader, which would take most of a process's time to start.
"""
