"""What a hint claims of a wrong answer is checked here with SymPy alone."""

import random
import re
from collections import Counter

import pytest
import sympy as sp

from lssc.problems import get

s, t, k, z = sp.symbols("s t k z")


def changed(values, dice):
    """Return whole numbers after a slip or two."""
    values = list(values)
    for _ in range(dice.choice([1, 1, 1, 2])):
        i = dice.randrange(len(values))
        values[i] = dice.choice([-values[i], values[i] + 1, 2 * values[i], 0, dice.choice(values)])
    return values


def verified(verdict, claims, seen):
    """Check each claim. A sentence that praises or blames a part must be among them."""
    for sentence in re.split(r"(?<=\.) ", " ".join(verdict.hints)):
        made = [pattern for pattern in claims if re.search(pattern, sentence)]
        assert made or not re.search(r"\b(is|are) (not )?(the )?right|missing|lacks", sentence)
        for pattern in made:
            assert claims[pattern](), sentence
        seen.update(made)


def only(question, part, *answers):
    return question._parts()[part].check(dict(zip(question.answers, answers, strict=False)), 4)


@pytest.mark.parametrize("name", ["transfer-function", "minimal-realization", "z-transform"])
def test_claims_about_a_ratio_of_polynomials(name):
    dice, seen = random.Random(name), Counter()
    for _ in range(60):
        question = get(name).variant(dice.randrange(200))
        truth = question.model_answer()[0]
        (x,) = truth.free_symbols
        num, den = (sp.Poly(p, x) for p in sp.fraction(sp.cancel(truth)))
        top, bottom = dice.choice(
            [
                (sp.Poly(changed(num.all_coeffs(), dice), x), den),
                (num, sp.Poly(changed(den.all_coeffs(), dice), x)),
                (num * dice.choice([-1, 3]), den),
                (num, den.quo(den.factor_list()[1][0][0])),
                (sp.Poly(changed(num.all_coeffs(), dice), x) * (x + 11), den * (x + 11)),
            ]
        )
        if not top or not bottom:
            continue
        given = top.as_expr() / bottom.as_expr()
        verdict = only(question, 0, f"({top.as_expr()})/({bottom.as_expr()})")
        assert verdict.correct == (sp.cancel(given - truth) == 0)
        ratio, lowest = sp.cancel(given / truth), sp.Poly(sp.denom(sp.cancel(given)), x)
        claims = {
            "The denominator is right": lambda: not bottom.rem(den) and not den.rem(lowest),
            "denominator is not": lambda: bottom.monic() != den.monic(),
            "The numerator is right": lambda: top.monic() == num.monic(),
            "but the numerator is not": lambda: sp.cancel(given * den.as_expr()) != num.as_expr(),
            "lacks a factor": lambda: lowest.degree() < den.degree() and not den.rem(lowest),
            "A factor z is missing": lambda: ratio == 1 / z,
            "but for a constant factor": lambda: ratio.is_number,
            "It has the wrong sign": lambda: ratio == -1,
        }
        verified(verdict, claims, seen)
    assert len(seen) >= 5


@pytest.mark.parametrize(("name", "x"), [("step-response", t), ("difference-equation", k)])
def test_claims_about_modes(name, x):
    dice, seen = random.Random(name), Counter()

    def modes(f):
        terms = (term.as_independent(x, as_Add=False) for term in sp.Add.make_args(sp.expand(f)))
        return {mode.subs(x, 1) for amount, mode in terms if amount}

    for _ in range(50):
        question = get(name).variant(dice.randrange(200))
        (truth,) = question.model_answer()
        amounts, terms = zip(
            *(term.as_independent(x, as_Add=False) for term in sp.Add.make_args(truth)), strict=True
        )
        stray = sp.exp(-7 * t) if x == t else 7**k
        terms = dice.choice([terms, terms, (*terms[1:], stray)])
        given = sum(a * b for a, b in zip(changed(amounts, dice), terms, strict=True))
        given += dice.choice([0, 0, 0, stray])
        mine, true = modes(given), modes(truth)
        claims = {
            "The modes are right": lambda: mine == true,
            "The modes are not": lambda: mine != true,
            "A mode is missing": lambda: bool(true - mine),
            "does not belong": lambda: bool(mine - true),
            "It has the wrong sign": lambda: sp.expand(given + truth) == 0,
        }
        verified(question.check(given), claims, seen)
    assert len(seen) >= 4


@pytest.mark.parametrize("name", ["observable-form", "jordan-form", "filter-realization"])
def test_claims_about_a_realization(name):
    dice, seen = random.Random(name), Counter()

    def gain(A, B, C, D):
        return [(C * (x * sp.eye(A.rows) - A).inv() * B + D)[0] for x in range(101, 108)]

    def turned(matrices):
        for i, matrix in enumerate(matrices):
            for j in range(len(matrix)):
                copy = matrix.as_mutable()
                copy[j] *= -1
                yield [*matrices[:i], copy, *matrices[i + 1 :]]

    for _ in range(40):
        question = get(name).variant(dice.randrange(200))
        truth = question.model_answer()
        given, i = list(truth), dice.choice([0, 0, 1, 2, 2, 3])
        given[i] = sp.ImmutableMatrix(*truth[i].shape, changed(truth[i], dice))
        poles = given[0].charpoly() == truth[0].charpoly()
        claims = {
            "The poles are right": lambda: poles,
            "not the right poles": lambda: not poles,
            "The transfer function is right": lambda: gain(*given) == gain(*truth),
            "A, B and C are right": lambda: gain(*given[:3], truth[3]) == gain(*truth),
            "D is missing": lambda: given[3][0] == 0 != truth[3][0],
            "D is wrong too": lambda: given[3] != truth[3],
            "One entry of": lambda: any(gain(*x) == gain(*truth) for x in turned(given)),
        }
        verified(question.check(*given), claims, seen)
    assert len(seen) >= 4


def test_claims_about_roots():
    dice, seen = random.Random(1), Counter()
    for _ in range(60):
        question = get("eigenvectors").variant(dice.randrange(200))
        true = Counter(sp.Matrix(question.given.A).eigenvals())
        given = changed(true.elements(), dice)[: dice.choice([1, 2, 2])]
        right = (Counter(given) & true).total()
        claims = {
            "None of these": lambda: right == 0,
            "1 of these": lambda: right == 1,
            "not complete": lambda: right == len(given) < 2,
            "A value has the wrong sign": lambda: any(-x in true for x in given),
            "The signs are wrong": lambda: Counter(-x for x in given) == true,
        }
        verified(only(question, 0, given), claims, seen)
    assert len(seen) >= 4
