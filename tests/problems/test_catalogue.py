import doctest
import hashlib
import json
import re
from pathlib import Path

import numpy as np
import pytest
from sympy import Basic, Matrix, Rational

import lssc
from lssc.algebra.exact_input import Reader
from lssc.algebra.text.printing import to_text
from lssc.problems import Draw, catalogue, get
from lssc.problems.frozen_pools import skipped_seeds
from lssc.problems.proving import other_faults
from lssc.publishing.reference_tables import problem_tables

HERE = Path(__file__).parent
MANUAL = HERE.parents[1] / "book" / "manual"
NAMES = list(catalogue())


def sampled(name):
    return get(name).variant(Draw("sample", name).integer(0, 199), suffix="3")


def numbers_in(value):
    """List the numbers that fix a datum, in a way that no change of printing can move."""
    if isinstance(value, lssc.StateSpace):
        value = [*value.matrices, value.dt or 0]
    elif isinstance(value, lssc.TransferFunction):
        value = [value.matrix, value.dt or 0]
    elif isinstance(value, lssc.Equation):
        value = [lssc.transfer_function(value)]
    elif isinstance(value, lssc.FlowGraph):
        value = [[ord(tail), ord(head), gain] for tail, head, gain in value.edges]
    if isinstance(value, np.ndarray) or getattr(value, "is_Matrix", False):
        value = value.tolist()
    if isinstance(value, list):
        return [number for item in value for number in numbers_in(item)]
    if isinstance(value, Basic) and value.free_symbols:
        return numbers_in(
            [value.xreplace(dict.fromkeys(value.free_symbols, x)) for x in (7, 10, 19)]
        )
    return [] if isinstance(value, str) else [f"{float(value) + 0.0:.12e}"]


def pool(name):
    problem = get(name)
    given = (vars(problem.variant(i).given) for i in range(problem.size))
    return [" ".join(numbers_in(list(data.values()))) for data in given]


@pytest.mark.parametrize("name", NAMES)
def test_a_pool_has_200_distinct_variants_that_never_move(name):
    variants = pool(name)
    assert len(set(variants)) == len(variants) >= 200
    digest = hashlib.sha256("\n".join(variants).encode()).hexdigest()[:16]
    pinned = json.loads((HERE / "pools.json").read_text())
    assert name in pinned, f'A new type needs this line in pools.json: "{name}": "{digest}"'
    assert digest == pinned[name]


def test_every_pool_is_frozen_and_none_has_left_the_catalogue():
    assert set(json.loads((HERE / "pools.json").read_text())) == set(skipped_seeds()) == set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_a_sampled_variant_is_fit_to_set(name):
    question = sampled(name)
    assert list(other_faults(question)) == []
    assert all(f"`{answer}`" in question.statement for answer in question.answers)
    mistaken = dict(question.wrong_answers())
    assert mistaken
    for answers in mistaken.values():
        assert question.check(*answers).score < 1


@pytest.mark.parametrize("name", NAMES)
def test_the_template_earns_nothing_and_the_solution_cell_everything(name):
    question = sampled(name)
    for code, score in ((question.template(), 0), (question.solution_code("q"), 1)):
        cell = {"q": question, "__name__": "__main__"}
        exec(code, cell)
        assert question.check(*map(cell.get, question.answers)).score == score


@pytest.mark.parametrize("name", [name for name in NAMES if not name.startswith("write-")])
def test_the_model_answer_is_right_when_typed_as_text(name):
    question = sampled(name)

    def typed(answer):
        if isinstance(answer, str):
            return answer.title()
        matrix, dimensions = Reader().table(answer, "answer")
        return to_text(matrix if dimensions else matrix[0])

    assert question.check(*map(typed, question.model_answer()))


def test_the_format_report_does_not_mark():
    question = get("change-of-state").variant(0)
    wrong = question.check_format([[1, 2], [3, 4]], [5, 6], [7, 8], 9)
    assert wrong
    assert repr(wrong) == repr(question.check_format(*question.model_answer()))
    assert not question.check_format([[1, 2], [3]], [5, 6], [7, 8], 0)


@pytest.mark.parametrize("name", ["modal-form", "jordan-form", "complex-poles", "cascade-form"])
def test_the_factors_in_a_statement_are_those_of_its_model(name):
    given = sampled(name).given
    assert given.factors.subs(lssc.s, 7) == given.G.expr.subs(lssc.s, 7)


@pytest.mark.parametrize(
    ("name", "outcomes"), [("euler-stability", 3), ("hidden-modes", 4), ("rank-tests", 6)]
)
def test_a_choice_cannot_be_guessed_from_the_type(name, outcomes):
    answers = (get(name).variant(i).model_answer() for i in range(40))
    assert len({tuple(x for x in row if isinstance(x, str | int)) for row in answers}) == outcomes


def test_a_difference_equation_has_the_solution_that_its_statement_implies():
    question = sampled("difference-equation")
    (y,), G = question.model_answer(), lssc.transfer_function(question.given.equation)
    samples = [Rational(y.subs(lssc.k, k)) for k in range(8)]
    assert samples[:2] == [question.given.y0, question.given.y1]
    assert {Matrix(G.den).dot(samples[k : k + 3][::-1]) for k in range(6)} == set(G.num)


def test_the_reference_lists_the_catalogue():
    rows = [
        (name, title, table.partition("\n")[0], follows == "yes")
        for table in problem_tables().split("### ")
        for name, title, follows in re.findall(r"^\| `(.+?)` \| (.+?) \| (yes|no) \|$", table, re.M)
    ]
    assert [row[:3] for row in rows] == [(x.name, x.title, x.topic) for x in catalogue().values()]
    for name, *_, follows in rows:
        assert follows == any(getattr(x, "_earlier", None) for x in sampled(name)._parts())
    assert {name for name, *_, follows in rows if follows} >= {"transfer-function"}


@pytest.mark.parametrize("page", ["authoring.md", "problems.md"])
def test_the_examples_in_the_manual_run_as_shown(page):
    text = (MANUAL / page).read_text("utf-8").replace("\n```\n", "\n\n")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "", "", 0))
    assert outcome.attempted > 0
    assert outcome.failed == 0
