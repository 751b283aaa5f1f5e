"""No answer raises, warns or takes long."""

import random
import time
from decimal import Decimal

import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import check, k, s, t
from lssc.check.reading.typesetting import marked_answer

PLANT = lssc.ss([[0, 1], [-2, -3]], [0, 1], [8, 5], 1)
CHECKS = {
    "s": lambda x: check.partial_fractions(x, "1/(s + 17)"),
    "z": lambda x: check.z_transform(x, "17^k"),
    "t": lambda x: check.inverse_laplace_transform(x, "1/(s + 17)"),
    "k": lambda x: check.inverse_z_transform(x, "1/(z + 17)"),
    "number": lambda x: check.value(x, 170.3),
    "roots": lambda x: check.eigenvalues(x, [[170.3]]),
    "vectors": lambda x: check.eigenvectors([[x, 1], [1, x]], PLANT),
    "jordan": lambda x: check.jordan(([[x, 1], [0, x]], [[1, x], [x, 2]]), PLANT),
    "model": lambda x: check.realization(([[x, 1], [2, x]], [1, x], [1, 0]), PLANT),
    "words": lambda x: check.stability(x, PLANT),
}
SECONDS = 2


def nested(function, start, depth):
    for _ in range(depth):
        start = function(start)
    return start


def judge(name, answer):
    start = time.thread_time()
    verdict = CHECKS[name](answer)
    assert time.thread_time() - start < SECONDS, (name, answer)
    assert not verdict.correct
    assert verdict.hints
    return verdict


HOSTILE = [
    "9^9^9",
    "(" * 5000,
    "+".join(f"sqrt({j})" for j in range(2, 100)),
    "1/(" + "+".join(f"{j}^(1/7)" for j in (2, 3, 5, 7, 11, 13)) + ")",
    "sqrt(" + "7" * 390 + ")",
    "1e300^3",
    "±" * 9000,
    10**5000,
    Decimal("1e999999"),
    Decimal("nan"),
    np.full((3000, 3000), 0, np.int8),
    np.zeros((10**9, 0)),
    range(10**30),
    {1: 10**12},
    sp.Float(10) ** 999999999,
    sp.Pow(9, 10**9, evaluate=False),
    nested(lambda x: sp.Pow(x, 999, evaluate=False), sp.Float(1.5), 4),
    nested(lambda x: sp.exp(x, evaluate=False), sp.Integer(9), 5),
    nested(lambda x: sp.Add(x, x, evaluate=False), t, 60),
    nested(lambda x: sp.sin(x, evaluate=False), s, 900),
    sp.factorial(10**9, evaluate=False),
    sp.Sum(k**k, (k, 1, 10**9)),
    sp.Function("f")(t),
    sp.Eq(t, 1),
    nested(lambda x: [x], 1, 5000),
    iter(int, 1),
    print,
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("index", range(len(HOSTILE)))
def test_a_hostile_answer_gets_a_quick_verdict(index):
    for name in CHECKS:
        judge(name, HOSTILE[index])


SPRAWLING = [
    "(x + 1)^999",
    "+".join(f"1/(x + {j})" for j in range(1, 400)),
    "*".join(f"(1 + e^({j}.1^2 x/9999))" for j in range(40)),
    "*".join(f"(step(x - {j}) + x + {j})" for j in range(50)),
    "(step(x - 1) + step(x - 2) + sin(x))^6",
    "delta(x - 10^99) + step(x - 10^99)",
    "delta" + "'" * 900 + "(x)",
    "e^(e^(e^x))",
    "2^(999x^9)",
]


@pytest.mark.parametrize("variable", "stk")
@pytest.mark.parametrize("text", SPRAWLING, ids=lambda text: text[:12])
def test_a_sprawling_formula_gets_a_quick_verdict(text, variable):
    judge(variable, text.replace("x", variable))


@pytest.mark.parametrize("name", sorted(set(CHECKS) - {"words"}))
def test_an_explosive_answer_is_told_so(name):
    assert "too large" in judge(name, "9^9^9").hints[0]


REPEATED = ["1 ", "[1 ", "(1,", "a=", "z=1 ", ", ", " for ", "\\frac{1}", "{"]
REPEATED += ["\\sqrt", "diag(", "|", "\n", "1/2t ", "e^-t ", "[1 t]", "array(", "-"]
REPEATED += ["x1 ", "0,5 ", "(a ", "f[0]=1,", "t", "1", "=", "sin ", " "]
REPEATED += ["_", "1.", " \n", "a", "T=1,"]


@pytest.mark.parametrize("piece", REPEATED)
def test_long_runs_of_any_notation_get_a_quick_verdict(piece):
    for name in ("t", "roots"):
        for count in (60, 19_000 // len(piece)):
            judge(name, "7" + piece * count + "7")


def test_fuzzed_notation_gets_a_verdict_and_can_be_shown():
    dice, pieces, read = (
        random.Random(3),
        [*REPEATED, *"])};'*/^±.", "t", "3", "\\", "\\end", "k≥1"],
        0,
    )
    for _ in range(600):
        text = "".join(dice.choices(pieces, k=dice.randint(1, 7)))
        verdict = judge(dice.choice(["t", "k", "s", "roots", "model"]), text + "17")
        read += bool(marked_answer(verdict._shown))
    assert read > 40


FUNCTIONS = ["exp", "sin", "cosh", "tan", "sqrt", "log", "abs", "step", "delta", "atan"]


def grown(dice, variable, depth):
    if depth == 0:
        return dice.choice([variable] * 4 + ["0", "1", "2", "0.3333", "999", "1e-9", "j", "pi"])
    a, b = grown(dice, variable, depth - 1), grown(dice, variable, dice.randrange(depth))
    if dice.random() < 0.3:
        return f"{dice.choice(FUNCTIONS)}({a})"
    return f"({a}){dice.choice('+-*/^')}({b})"


@pytest.mark.filterwarnings("error")
def test_fuzzed_formulas_get_a_quick_verdict():
    dice, hints = random.Random(0), set()
    for _ in range(300):
        name = dice.choice(sorted(set(CHECKS) - {"words", "vectors"}))
        text = grown(dice, name if len(name) == 1 else "3", dice.randint(1, 5))
        hints.add(judge(name, text).hints[0][:20])
    assert len(hints) > 15
