import pytest
from sympy import Rational, exp

from lssc import k, t
from lssc.algebra.text.printing import to_latex, to_text

HALF = Rational(1, 2)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (HALF**k, "(1/2)^k"),
        (3 * HALF**k, "3·(1/2)^k"),
        (k * Rational(1, 3) ** k, "k (1/3)^k"),
        (3 * HALF ** (k - 2), "3·(1/2)^(k - 2)"),
        (3 * 2**k, "3·2^k"),
        (3 * 2**-t, "3·2^(-t)"),
        (3 * exp(-k), "3e^(-k)"),
    ],
)
def test_a_geometric_sequence_shows_its_pole(value, text):
    assert to_text(value) == text


def test_the_pole_shows_in_latex_and_in_decimals():
    assert to_latex(k * HALF**k) == r"k \left(\frac{1}{2}\right)^{k}"
    assert to_text(3 * HALF**k, decimal=True) == "3·0.5^k"


def test_a_short_float_shows_no_digits_beyond_its_own():
    assert to_text(exp(-HALF).evalf(4)) == "0.6065"
    assert to_latex(-exp(-HALF).evalf(4) * t) == "-0.6065 t"
    assert to_text(exp(-HALF).evalf()) == "0.606531"
