import subprocess
import sys

import pytest

import lssc
from lssc.problems import FunctionPart, Part, Problem, get
from lssc.problems.proving import faults, seeds_to_skip


def numbers(draw):
    a, b = draw.integer(2, 9), draw.integer(1, 30)
    draw.require(a != b)
    return {"G": lssc.tf([b], [1, a]), "a": a, "b": b}


def released(size=200):
    answers = {"gain": "number"}
    return Problem("tank", "Find the DC gain of $$@G.$$", answers=answers, given=numbers, size=size)


def test_a_released_problem_works_without_its_scheme_and_gives_nothing_away():
    question = released().draw("s001", "ps1", suffix="2")
    assert rf"\frac{{{question.given.b}}}{{s + {question.given.a}}}" in question.statement
    assert "`gain2`: a number" in question.statement
    assert "4 significant figures" in question.statement
    assert question.template().startswith("gain2 = None")
    assert question.check_format("3/7")
    for secret in (question.model_answer, question.solution, lambda: question.check(1)):
        with pytest.raises(lssc.LsscError, match="no marking scheme"):
            secret()


def test_a_scheme_set_later_marks_a_variant_drawn_earlier():
    tank = released()
    question = tank.draw("s001", "ps1")
    tank.mark_by(lambda given: [Part("gain", lssc.dc_gain, given.G)])
    assert question.check(f"{question.given.b}/{question.given.a}")
    assert not question.check(f"{question.given.a}/{question.given.b}")
    assert faults(question) == []


def test_a_part_can_be_any_value_with_mistakes_of_its_own():
    spring = Problem(
        "spring", "A mass of $@m$ kg.", answers={"w": "number"}, given={"m": 2}, digits=3
    )
    mistakes = {"squared": (8, "That is its square.")}
    spring.mark_by(lambda given: [Part("w", "sqrt(8)", mistakes=mistakes, note="Take $m = @m$.")])
    question = spring.draw("s001", "ps1")
    assert spring.size == 1
    assert question.check(2.83)
    assert not question.check(2.8)
    assert (question.check(8).slip, question.check(8).hints) == (
        "squared",
        ("That is its square.",),
    )
    assert "Take $m = 2$." in question.solution()
    assert r"2 \sqrt{2}" in question.solution()


def test_a_fixed_function_problem_writes_its_own_solution_cell():
    def cube(x):
        return x**3

    problem = Problem("cube", "Write it.", answers={"cube": "function of x"})
    problem.mark_by(lambda given: [FunctionPart("cube", cube, [(2,), (-1.5,)])])
    question = problem.variant(0, suffix="4")
    assert question.template() == "def cube4(x):\n    return None"
    assert question.solution_code("q") == "def cube4(x):\n    return x**3"
    assert question.check(lambda x: x * x * x)
    assert question.check(lambda x: 4 * x).score == 0.5


def test_a_variant_on_which_a_slip_is_right_is_found_and_skipped():
    tank = released(size=60)
    tank.mark_by(
        lambda given: [
            Part("gain", lssc.dc_gain, given.G, mistakes={"halved": (given.b / 2, "Look again.")})
        ]
    )
    unsound = [i for i in range(60) if tank.variant(i).given.a == 2]
    assert unsound
    assert set(unsound) <= set(seeds_to_skip(tank))
    assert faults(tank.variant(unsound[0])) == ["the slip halved earns full marks"]


@pytest.mark.parametrize("statement", [r"Find $\frac{1}{2$.", "Find $G.", r"Find $\nonsense$."])
def test_a_statement_that_does_not_typeset_is_a_fault(statement):
    problem = Problem("broken", statement, answers={"x": "number"})
    problem.mark_by(lambda given: [Part("x", 3)])
    (fault,) = faults(problem.variant(0))
    assert fault.startswith("the statement")


PLANT = lssc.ss([[0, 1], [-2, -3]], [0, 1], [1, 0])


@pytest.mark.parametrize(
    ("answers", "part", "right"),
    [
        ({"w": ["saddle", "node"]}, Part("w", "node"), [" Node"]),
        ({"g": "number"}, Part("g", lssc.dc_gain, "1/s"), ["inf"]),
        ({"z": "list"}, Part("z", lssc.zeros, PLANT), [[]]),
        (
            {"x": "matrix in t"},
            Part("x", lssc.response, PLANT, u=0, x0=[1, -2], signal="x"),
            [["e^(-2t)", "-2e^(-2t)"]],
        ),
        (
            {"L": "matrix", "P": "matrix"},
            Part("L P", lssc.diagonalize, PLANT),
            ["[-2 0; 0 -1]", "[1 3; -2 -3]"],
        ),
        (
            {"p": "formula in s"},
            Part("p", lssc.characteristic_polynomial, PLANT),
            ["(s + 1)(s + 2)"],
        ),
    ],
)
def test_operations_outside_the_catalogue_make_parts_too(answers, part, right):
    problem = Problem("own", "Find it.", answers=answers)
    question = problem.variant(0)
    assert question.check_format(*right)
    problem.mark_by(lambda given: [part])
    assert question.check(*right)
    assert faults(question) == []


def test_the_format_is_judged_by_kind_when_the_scheme_is_hidden():
    answers = {"G": "formula in s", "poles": "list", "gain": "number"}
    question = Problem("own", "$@G$", answers=answers, given={"G": lssc.tf("1/(ms + k)")}).variant(
        0
    )
    assert question.check_format("2/(ms + k)", "-1, -2", 0.5)
    report = question.check_format("1/(s + q)", [[1, 2], [3, 4]], "9^9^9")
    assert [fault.split(":")[0] for fault in report.faults] == list(answers)


def test_several_answers_need_a_check_that_takes_them_together():
    problem = Problem("own", "Find it.", answers=dict.fromkeys("ABCD", "matrix"))
    problem.mark_by(lambda given: [Part("A B C D", lssc.dual, PLANT)])
    with pytest.raises(lssc.LsscError, match="its own Part"):
        problem.variant(0).check(*PLANT.matrices)


def marked(scheme):
    problem = released()
    problem.mark_by(scheme)
    return problem.variant(0).check(1)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: get("jordan-from"), "Did you mean 'jordan-form'"),
        (lambda: get("tustin").variant(200), "0 to 199"),
        (lambda: get("tustin").variant(0).check(1, 2), "the answers are Gd"),
        (lambda: get("tustin").mark_by(lambda given: []), "shared by every notebook"),
        (lambda: Problem("p", "x", answers={"x": "vector"}), "The kind of x"),
        (lambda: Problem("p", "x", answers={"x y": "number"}), "Python name"),
        (lambda: Problem("p", "@G", answers={"x": "number"}).variant(0).statement, "holds @G"),
        (
            lambda: Problem(
                "p", "x", answers={"x": "number"}, given=lambda draw: draw.require(False)
            ).variant(0),
            "relax",
        ),
        (lambda: marked(lambda given: [Part("other", 1)]), "exactly one part"),
        (lambda: marked(lambda given: Part("gain", 1)), "a list of parts"),
        (lambda: marked(lambda given: [Part("gain", 1, weight=0)]), "weight"),
    ],
)
def test_an_authors_mistake_is_named(mistake, words):
    with pytest.raises(lssc.LsscError, match=words):
        mistake()


def test_the_proof_runs_as_a_command():
    command = [sys.executable, "-m", "lssc.problems", "write-hold"]
    assert subprocess.check_output(command, text=True).startswith(
        "write-hold: 200 variants, 0 faults"
    )


def test_a_part_says_why_it_cannot_read_an_answer():
    gain = lssc.problems.Part("gain", lssc.dc_gain, "2/(s + 1)")
    assert gain.fault({"gain": "7/3"}) is None
    assert "closing ')'" in gain.fault({"gain": "7/(3"})
