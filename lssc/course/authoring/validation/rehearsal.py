"""Put the model solution through the grader itself."""

from lssc.course.folders import Course
from lssc.course.grading.plan import Plan
from lssc.course.grading.planning import plan_of
from lssc.course.grading.worker_pool import open_pool
from lssc.sandbox.bubblewrap import NoSandboxError
from lssc.sandbox.launching import Walls
from lssc.sandbox.limits import Limits


def rehearsed_plan(course: Course, assignment: str, limits: Limits, walls: Walls) -> Plan:
    """Return the plan, which says where each test runs. A machine may lack a sandbox."""
    hidden = [course.root, course.source(assignment)]
    try:
        with open_pool(limits, hidden, walls=walls, solutions=False) as pool:
            plan = plan_of(course, assignment)
            # The next release will hold every file of the source, whatever the last one does.
            plan.released_files |= plan.source_files
            pool.require_ready()
            pool.rehearse(plan)
            return plan
    except NoSandboxError:
        return rehearsed_plan(course, assignment, limits, "none")
