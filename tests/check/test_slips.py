"""Each slip, from an answer worked out by making it; and the questions that do not mark."""

import ast
import doctest
import re
from pathlib import Path

import numpy as np
import pytest

import lssc
from lssc import check
from lssc.check.inspection import as_read, slipped
from lssc.check.reading.answers import Rejected
from lssc.publishing.reference_tables import slip_tables

A, P = [[0, 1], [-2, -3]], [[1, 2], [1, 3]]
PLANT = lssc.ss(A, [0, 1], [8, 5], 1)
DOUBLE, DELAY = [[-2, 1], [0, -2]], lssc.ss("1/2", 1, 1, dt=1)
FULL = lssc.ss([[-1, 2], [3, -4]], [1, 0], [1, 1])
MIMO = [["1/s", "2/s"], [0, "1/(s + 1)"]]
G = "(2s^3 + 7s + 1)/(3(s + 1)^2 (s + 4))"

MADE = [
    ("feedthrough-forgotten", check.transfer_function, "(5s + 8)/(s^2 + 3s + 2)", PLANT),
    ("resolvent-sign", check.transfer_function, "1/(z + 0.5)", DELAY),
    ("adjugate-not-transposed", check.transfer_function, "(s + 6)/(s^2 + 5s - 2)", FULL),
    ("entrywise-inverse", check.transfer_function, "1/(s + 1) - 1/3", FULL),
    ("extra-z", check.transfer_function, "z/(z - 0.5)", DELAY),
    ("transposed", check.transfer_function, "[1/s 0; 2/s 1/(s + 1)]", MIMO),
    ("upside-down", check.transfer_function, "(s + 2)/3", "y' + 2y = 3u"),
    ("gain-at-wrong-point", check.dc_gain, -2, DELAY),
    ("polynomial-part-forgotten", check.partial_fractions, "3/(s + 1) + 2/(s + 2)", PLANT),
    ("pole-signs", check.partial_fractions, "1 + 3/(s - 1) + 2/(s - 2)", PLANT),
    ("jordan-residues-reversed", check.partial_fractions, "2/(s+1) + 3/(s+1)^2", "(3s+5)/(s+1)^2"),
    ("not-expanded", check.partial_fractions, "1 + (5s + 8)/(s^2 + 3s + 2)", PLANT),
    ("missing-z", check.z_transform, "1/(z - 3)", "3^k"),
    ("z-as-inverse-z", check.z_transform, "1/(1 - 3z)", "3^k"),
    ("pole-signs", check.laplace_transform, "1/(s - 3)", "e^(-3t)"),
    ("k-for-k-minus-1", check.inverse_z_transform, "3^k", "1/(z - 3)"),
    ("lost-time-factor", check.inverse_laplace_transform, "e^(-3t)", "1/(s + 3)^2"),
    ("impulse-forgotten", check.inverse_laplace_transform, "-3e^(-3t)", "s/(s + 3)"),
    ("initial-for-final", check.final_value, 1, "(s + 6)/(s(s + 2))"),
    ("entrywise-exponential", check.transition_matrix, np.exp(0.3 * np.array(A)), A, 0.3),
    ("lost-time-factor", check.transition_matrix, "[e^(-2t) 0; 0 e^(-2t)]", DOUBLE),
    ("transposed", check.transition_matrix, "[e^(-2t) 0; te^(-2t) e^(-2t)]", DOUBLE),
    ("missing-z", check.transition_matrix, "0.5^(k - 1) u[k - 1]", DELAY),
    ("initial-state-forgotten", check.response, "2 - 2(0.5)^k", DELAY, "step", 5),
    ("input-forgotten", check.response, "5(0.5)^k", DELAY, "step", 5),
    ("k-for-k-minus-1", check.response, "2 - 0.5^k", DELAY),
    ("impulse-for-step", check.response, "e^(-3t)", "1/(s + 3)"),
    ("pole-signs", check.solve, "4e^(3t)", "y' + 3y = 0", 0, [4]),
    ("outputs-as-state", check.initial_state, [3, 4], FULL, [3, 4]),
    ("p-for-inverse", check.similarity, [[3, -2], [-1, 1]], PLANT, lssc.transform(PLANT, P)),
    ("p-for-inverse", check.similarity, [[2, 1], [-1, -1]], A, [[-1, 0], [0, -2]]),
    ("p-for-inverse", check.transform, ("[-7 3; -10 4]", [2, 3], [19, -11]), PLANT, P),
    ("only-a-changed", check.transform, ("[13 35; -6 -16]", [0, 1], [8, 5]), PLANT, P),
    ("entrywise-product", check.transform, ("[0 -4; 2 -9]", [-2, 1], [13, 31]), PLANT, P),
    ("transpose-for-inverse", check.transform, ("[-4 -10; -13 -33]", [1, 3], [13, 31]), PLANT, P),
    ("diagonal-as-eigenvalues", check.eigenvalues, [0, -3], A),
    ("not-cancelled", check.poles, [-1, -2], "(s + 1)/(s^2 + 3s + 2)"),
    ("poles-for-zeros", check.zeros, [-2], "(s + 1)/(s + 2)"),
    ("left-eigenvectors", check.eigenvectors, [[2, 1], [1, 1]], A),
    ("jordan-link-missing", check.jordan, [[-2, 0], [0, -2]], DOUBLE),
    ("p-for-inverse", check.jordan, ([[-1, 0], [0, -2]], [[2, 1], [-1, -1]]), A),
    ("hidden-mode", check.stability, "stable", "(s - 1)/((s - 1)(s + 2))"),
    ("wrong-region", check.stability, "unstable", DELAY),
]

PROBLEMS = [
    (check.realization, (G,), {}),
    (check.realization, ("(z + 3)/(2z^3 + z - 1)", "observable"), {}),
    (check.discretization, (PLANT, 0.1), {}),
    (check.transfer_function, (lssc.ss(*FULL.matrices[:3], 2, dt=1),), {}),
    (check.dc_gain, (PLANT,), {}),
    (check.partial_fractions, (G,), {}),
    (check.transform, (PLANT, P), {}),
    (check.similarity, (PLANT, lssc.transform(PLANT, P)), {}),
    (check.eigenvalues, (A,), {}),
    (check.eigenvectors, ([[1, 2], [0, 4]],), {}),
    (check.jordan, ([[-3, 1], [-1, -1]],), {}),
    (check.poles, ("(s + 1)(s + 5)/((s + 1)(s + 2)^2)",), {}),
    (check.transition_matrix, (lssc.ss([[1, 2], [0, 4]], [0, 1], [1, 0], dt=1),), {}),
    (check.transition_matrix, (A, 0.3), {}),
    (check.response, (lssc.ss(DOUBLE, [0, 1], [1, 2], 3, dt=1), "step", [1, 1]), {}),
    (check.response, (PLANT, "step", [1, 1]), {"t": [0, 0.3, 0.7], "signal": "x"}),
    (check.solve, ("y'' + 4y' + 4y = u", "step", [2, 1]), {}),
    (check.initial_state, (FULL, [3, 4]), {}),
    (check.z_transform, ("k 3^k",), {}),
    (check.inverse_z_transform, ("z/(z - 3)^2",), {"terms": 5}),
    (check.inverse_laplace_transform, (G,), {}),
    (check.stability, (DELAY,), {}),
]


def well_formed(function, answer, *arguments, **options):
    """Return None if the answer has the right kind and shape, and else the reason."""
    try:
        as_read(function, answer, *arguments, **options)
    except Rejected as rejection:
        return rejection.reason
    return None


@pytest.mark.parametrize("case", MADE, ids=lambda case: f"{case[1].__name__}-{case[0]}")
def test_a_slip_is_named_without_giving_the_answer(case):
    verdict = case[1](*case[2:])
    assert (verdict.correct, verdict.slip) == (False, case[0])
    assert not set("23456789") & set(" ".join(verdict.hints))


@pytest.mark.parametrize(("function", "arguments", "options"), PROBLEMS)
def test_slipped_answers_are_well_formed_and_wrong(function, arguments, options):
    found = list(slipped(function, *arguments, **options))
    assert found
    for name, answer in found:
        assert well_formed(function, answer, *arguments, **options) is None, name
        verdict = function(answer, *arguments, **options)
        assert not verdict.correct, name
        assert verdict.slip, name


def test_slipped_shows_an_unlucky_problem():
    palindrome = "(s + 1)/(s^2 + 3s + 3)"
    right = {
        x
        for x, answer in slipped(check.realization, palindrome)
        if check.realization(answer, palindrome)
    }
    assert right == {"reversed-coefficients"}


def test_the_form_of_an_answer_tells_nothing_of_its_merit():
    assert well_formed(check.poles, [7, 8, 9], PLANT) is None
    assert well_formed(check.stability, "unstable", PLANT) is None
    assert well_formed(check.dc_gain, "inf", PLANT) is None
    assert well_formed(check.response, None, PLANT) == "No answer was given."
    assert (
        well_formed(check.dc_gain, [1, 2], PLANT)
        == "The answer is a list of 2, but should be a single value."
    )
    assert "holds s" in well_formed(check.response, "1/s", PLANT)
    sentences = {well_formed(check.realization, (A, [[0, 1]], [[c, 5]], 1), PLANT) for c in (8, 9)}
    assert len(sentences) == 1
    assert None not in sentences


def test_the_reference_lists_the_slips_of_the_code_and_each_has_a_test():
    root = Path(__file__).parents[2]
    code = "".join(path.read_text("utf-8") for path in (root / "lssc/check").rglob("*.py"))
    names = set(re.findall(r'(?:\.add\(\s*|slip=|Slip\(\s*)"([a-z1-]+)"', code))
    names |= {"layout", "not-minimal"}
    assert set(re.findall(r"^\| `([a-z1-]+)` \|", slip_tables(), re.M)) == names
    tests = "".join(path.read_text("utf-8") for path in Path(__file__).parent.glob("*.py"))
    assert [name for name in names if f'"{name}"' not in tests] == []
    assert len(names) >= 25


def test_the_reference_quotes_each_hint_in_the_words_of_the_code():
    paths = (Path(__file__).parents[2] / "lssc/check").rglob("*.py")
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    texts = "\n".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    hints = re.findall(r"^\| `.+?` \| (.+) \|$", slip_tables(), re.M)
    pieces = [x.strip() for hint in hints for x in hint.replace("\\", "").split("…")]
    assert len(hints) >= 25
    assert [piece for piece in pieces if piece not in texts] == []


def test_the_manuals_examples_run_as_shown():
    page = Path(__file__).parents[2] / "book/manual/checking.md"
    text = page.read_text("utf-8").replace("\n```\n", "\n\n")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "", "", 0))
    assert (outcome.failed, outcome.attempted) == (0, 8)
