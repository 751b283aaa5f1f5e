"""Problems with a statement, a check and a worked solution, in a variant for each student.

`catalogue()` holds the shipped problem types by name, and `get(name)` returns one. A `Problem` has
a `name`, a `title`, a `topic` and a `size`, the number of its variants. `problem.draw(student,
assignment)` returns a student's `Variant`, and `problem.variant(index)` any other.

A notebook sets a problem in three cells. The first is locked, and shows the statement::

    q1 = lssc.problems.get("controllable-form").draw(STUDENT_ID, "ps1", suffix="1")
    q1

The second is the student's. `q1.template()` writes its blanks, and `q1.solution_code("q1")` its
model solution. The third is the test, which names each answer so that a grader can fetch it::

    q1.check_format(A1, B1, C1, D1)
    ### BEGIN HIDDEN TESTS
    q1.check(A1, B1, C1, D1).grade(4)
    ### END HIDDEN TESTS

A problem of your own is built in the locked cell, which is released. In the statement, `@G` stands
for the LaTeX of the datum G. For a fixed problem, `given` is the dictionary itself::

    def numbers(draw):
        a, b = draw.integer(1, 9), draw.integer(1, 30)
        draw.require(a != b)
        return {"G": lssc.tf([b], [1, a])}

    tank = lssc.problems.Problem(
        "tank", "Find the DC gain of $$@G.$$", answers={"gain": "number"}, given=numbers
    )
    q2 = tank.draw(STUDENT_ID, "ps1")
    q2

Its marking scheme, a list of `Part` and `FunctionPart`, stays among the hidden tests::

    ### BEGIN HIDDEN TESTS
    tank.mark_by(lambda given: [lssc.problems.Part("gain", lssc.dc_gain, given.G)])
    q2.check(gain).grade(2)
    ### END HIDDEN TESTS

Without the scheme a variant still has its statement, data, template and `check_format`.

Examples
--------
>>> question = get("controllable-form").draw("s001", "ps1", suffix="1")
>>> question.answers
('A1', 'B1', 'C1', 'D1')
>>> question.check(*question.model_answer())
Right.
"""

from lssc.problems.draws import Draw
from lssc.problems.function_parts import FunctionPart
from lssc.problems.listing import catalogue, get
from lssc.problems.parts import Part
from lssc.problems.pools import Problem
from lssc.problems.quizzes import quiz
from lssc.problems.variants import Variant

__all__ = ["Draw", "FunctionPart", "Part", "Problem", "Variant", "catalogue", "get", "quiz"]
