import numpy as np
import pytest

import lssc
from lssc import check

KEY = ([[0, 1], [-2, -3]], [0, 1], [8, 5], 1)
SLIPPED = ([[0, 1], [-3, -4]], [0, 1], [8, 5], 1)


def poles_of(answer, model):
    return check.eigenvalues(answer, lssc.ss(*model))


def test_either_earlier_result_earns_the_marks():
    assert check.follow_through(poles_of, [-1, -2], given=KEY, own=SLIPPED).hints == ()
    followed = check.follow_through(poles_of, [-1, -3], given=KEY, own=SLIPPED)
    assert (followed.correct, followed.score) == (True, 1)
    assert "your own" in followed.hints[0]
    assert check.follow_through(poles_of, [-1, -7], given=KEY, own=SLIPPED).score == 0.5


def test_formulas_and_matrices_follow_through():
    invert = check.inverse_laplace_transform
    assert check.follow_through(invert, "2e^(-3t)", given="1/(s + 3)", own="2/(s + 3)")
    assert not check.follow_through(invert, 0, given="1/(s + 3)", own=0)
    assert not check.follow_through(invert, "e^(-t)", given="1/(s^2 + 3s + 2)", own="1/(s + 1)")
    assert not check.follow_through(check.eigenvalues, [1, 1], given=KEY[0], own=np.eye(2))
    assert check.follow_through(check.eigenvalues, [1, 2], given=KEY[0], own="[0 1; -2 3]")


def test_a_right_model_in_an_easier_basis_follows_through():
    modal = ([[-1, 0], [0, -2]], [1, 1], [3, 2], 1)
    answer = "[e^(-t) 0; 0 e^(-2t)]"
    assert check.follow_through(check.transition_matrix, answer, given=KEY, own=modal)


@pytest.mark.parametrize(
    ("own", "answer"),
    [
        (None, [0, 0]),
        ((None, None, None, None), []),
        ("no idea", [0, 0]),
        (object(), [0, 0]),
        (("9^9^9", 1, 1, 0), [0, 0]),
        ((np.zeros((2, 2)), [0, 0], [0, 0], 0), [0, 0]),
        ((np.eye(2), [1, 1], [1, 1], 0), [1, 1]),
        ((np.diag([5, 6]), [1, 1], [1, 1], 0), [5, 6]),
        ((SLIPPED[0], [0, 0], [8, 5], 1), [-1, -3]),
        ((7, 1, 1, 0), [7]),
    ],
)
def test_a_degenerate_earlier_answer_earns_nothing(own, answer):
    assert not check.follow_through(poles_of, answer, given=KEY, own=own)


def test_a_bad_problem_still_raises():
    with pytest.raises(lssc.LsscError):
        check.follow_through(check.poles, [1], given="1/(", own="1/(s - 1)")


def test_parts_are_weighted_and_labelled():
    right, half = check.value(1, 1), check.value([1, 3], [1, 2])
    verdict = check.parts({"(a)": (right, 1), "(b)": (half, 3)})
    assert (verdict.correct, verdict.score) == (False, 0.625)
    assert [hint[:8] for hint in verdict.hints] == ["(a): Rig", "(b): Che"]
    assert check.parts({"a": (right, 0.1), "b": (right, 0.2)}).score == 1
    assert check.parts({"a": (right, 1e9), "b": (half, 1)}).score < 1


@pytest.mark.parametrize("parts", [{}, {"a": (True, 1)}, {"a": (check.value(1, 1), 0)}])
def test_bad_parts_raise(parts):
    with pytest.raises(lssc.LsscError):
        check.parts(parts)
