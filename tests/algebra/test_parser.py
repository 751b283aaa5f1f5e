import random
import time

import pytest
import sympy as sp

import lssc
from lssc import k, s, t
from lssc.algebra.exact_input import Reader
from lssc.algebra.text.answers import listed_answer, plain_answer
from lssc.algebra.text.parser import parse
from lssc.errors import TooLargeError

a, b, m, T, omega = sp.symbols("a b m T omega")
R = sp.Rational


@pytest.mark.parametrize(
    ("text", "variable", "wanted"),
    [
        ("2s^2 + 0.72", "s", 2 * s**2 + R(18, 25)),
        ("(s+1)(s+2)", "s", (s + 1) * (s + 2)),
        ("s² − 3s", "s", s**2 - 3 * s),
        ("-s^2", "s", -(s**2)),
        ("2^3^2", "", 512),
        ("2^-1", "", R(1, 2)),
        ("1/s(s+1)", "s", 1 / (s * (s + 1))),
        ("1/(s+1)(s+2)", "s", 1 / ((s + 1) * (s + 2))),
        ("1/s*(s+1)", "s", (s + 1) / s),
        ("ms^2 + bs + k", "s", m * s**2 + b * s + k),
        ("k/m", "", k / m),
        ("1.5e-3", "", R(3, 2000)),
        ("3/2e^(-2t)", "t", R(3, 2) * sp.exp(-2 * t)),
        ("1/2 t", "t", t / 2),
        ("te^(-at)", "t", t * sp.exp(-a * t)),
        ("e^{-t}sin(ωt)", "t", sp.exp(-t) * sp.sin(omega * t)),
        ("e⁻²ᵗ", "t", sp.exp(-2 * t)),
        ("2·3×√2", "", 6 * sp.sqrt(2)),
        ("-1 + 2j", "", -1 + 2 * sp.I),
        ("u(t - 2) + δ(t)", "t", sp.Heaviside(t - 2, 1) + sp.DiracDelta(t)),
        ("delta[k-1] + 0.5^k", "k", sp.KroneckerDelta(k - 1, 0) + R(1, 2) ** k),
        ("sin(kT)", "k", sp.sin(k * T)),
    ],
)
def test_reads_what_people_type(text, variable, wanted):
    assert parse(text, variable) == wanted


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the text ends"),
        ("(s + 1", "closing"),
        ("s +* 2", "stands where"),
        ("1/2s", "unclear"),
        ("1/2(s+1)", "unclear"),
        ("e^-2s", "exponent"),
        ("1 2", "operator is missing"),
        ("(0,5)", "Decimals take a point"),
        ("RCs + 1", "one name or a product"),
        ("1/0", "zero"),
        ("nan", "finite"),
        ("sin s", "brackets"),
        ("open(1)", "not a known function"),
        ("__import__('os')", "no meaning"),
        ("s.func", "no meaning"),
        ("lambda: 1", "no meaning"),
    ],
)
def test_refuses_with_the_cause(text, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        parse(text, "s")


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9",
        "(" * 500 + "1" + ")" * 500,
        "1e999999999",
        "((9^99)^99)^99",
        "exp(exp(exp(9)))",
        "pi^pi^pi^pi",
        "((2s)^999)^999",
        "e^(9999log(9^99))",
        "√" * 500 + "2",
        "1+" * 20000 + "1",
    ],
    ids=lambda text: text[:20],
)
def test_explosive_text_is_refused(text):
    with pytest.raises(TooLargeError):
        parse(text, "s")


PIECES = [*"0129sta+-*/^()[],.' e=;", "99", "0.5", "sin(", "exp(", "sqrt(", "log(", "delta(", "²"]
PIECES += [
    "step(",
    "atan2(",
    "KroneckerDelta(",
    "DiracDelta(",
    "j",
    "pi",
    "^(",
    "1e9",
    "\0",
    "é",
    "√",
]


def test_fuzzed_text_is_read_or_refused():
    dice, outcomes = random.Random(0), []
    for _ in range(6000):
        text = "".join(dice.choices(PIECES, k=dice.randint(1, 9)))
        text += ")" * max(text.count("(") - text.count(")"), 0)
        try:
            outcomes.append(isinstance(parse(text, dice.choice("stk")), sp.Expr))
        except lssc.LsscError:
            outcomes.append(None)
    assert set(outcomes) == {True, None}
    assert outcomes.count(True) > 300


def test_fuzzed_trees_are_read_or_refused_quickly():
    dice, outcomes = random.Random(2), set()
    functions = ["exp", "sin", "cosh", "tan", "sqrt", "log", "abs", "step", "delta", "asin"]

    def grown(depth):
        if depth == 0:
            return dice.choice(["t", "0", "1", "2", "0.5", "999", "1e-99", "1e99", "j", "pi"])
        if dice.random() < 0.35:
            return f"{dice.choice(functions)}({grown(depth - 1)})"
        return f"({grown(depth - 1)}){dice.choice('+-*/^')}({grown(dice.randrange(depth))})"

    for _ in range(400):
        text, start = grown(dice.randint(1, 5)), time.thread_time()
        try:
            outcomes.add(isinstance(parse(text, "t"), sp.Expr))
        except lssc.LsscError:
            outcomes.add(None)
        assert time.thread_time() - start < 2, text
    assert outcomes == {True, None}


def test_reads_lists_of_roots_and_glued_parameters():
    assert listed_answer("{-1, -2 ± 3j}") == ["-1", "-2 + 3j", "-2 - 3j"]
    assert listed_answer("(1 + j) (1 - j)") == ["(1 + j)", "(1 - j)"]
    assert parse(plain_answer("exp(-aT)/as", "s", {"a", "T"}), "s") == sp.exp(-a * T) / (a * s)


def test_random_arithmetic_has_pythons_value():
    dice = random.Random(1)

    def grown(depth):
        if depth == 0:
            value = dice.randint(1, 9)
            return str(value), f"R({value})"
        (a, x), (b, y), sign = grown(depth - 1), grown(dice.randrange(depth)), dice.choice("+-*/")
        shape = dice.choice(["{} {} {}", "({} {} {})", "-({} {} {})^2"])
        return shape.format(a, sign, b), shape.replace("^", "**").format(x, sign, y)

    for _ in range(300):
        text, code = grown(3)
        wanted = eval(code)
        if wanted.is_finite:
            assert parse(text) == wanted or wanted == 0


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("[0 1; -2 -3]", [[0, 1], [-2, -3]]),
        ("[[0, 1], [-2, -3]]", [[0, 1], [-2, -3]]),
        ("[[0 1]\n [-2 -3]]", [[0, 1], [-2, -3]]),
        ("[1 - 2, 3]", [[-1, 3]]),
        ("[1 -2 3]", [[1, -2, 3]]),
        ("[1 - 2 3]", [[-1, 3]]),
        ("[0 1]'", [[0], [1]]),
        ("[(a + b) −1/2;\n 2a 0;]", [[a + b, R(-1, 2)], [2 * a, 0]]),
    ],
)
def test_reads_matrices(text, rows):
    assert Reader().table(text, "A")[0].tolist() == rows


def test_a_name_may_end_in_an_underscore_but_not_take_a_bracketed_subscript():
    assert str(lssc.tf("beta_/(s + 1)").num[0]) == "beta_"
    with pytest.raises(lssc.LsscError, match="without brackets"):
        lssc.tf("b_{1}/(s + 1)")
