"""Answers in the notations that people write and paste."""

import control
import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import check
from lssc.algebra.text.ambiguity import readings
from lssc.algebra.text.answers import plain_answer
from lssc.algebra.text.printing import as_written, to_latex
from lssc.check.inspection import as_read
from lssc.check.reading.answers import read_cells
from lssc.problems import catalogue

t, k, n, s, z = sp.symbols("t k n s z")
ROWS = "1 - 2t, t; -4t, 1 + 2t"


def each(truth, *answers):
    return [(answer, truth) for answer in answers]


VALUES = [
    *each(
        "4 - 12e^(-3t) + 10e^(-4t)",
        "4-12e^-3t+10e^-4t",
        "y(t) = 4 - 12 e^-3t + 10 e^-4t, t>=0",
        "(4 - 12e^-3t + 10e^-4t)u(t)",
        "4u(t) - 12e^-3tu(t) + 10e^-4t u(t)",
        "4 - 12e^-3*t + 10e^-4*t",
        "4 - 12e-3t + 10e-4t",
        "4 − 12e⁻³ᵗ + 10e⁻⁴ᵗ  (t ≥ 0)",
        "4 - 12𝑒^(−3𝑡) + 10𝑒^(−4𝑡) for all t > 0.",
        "4 - 12*np.exp(-3*t) + 10*np.exp(-4*t)",
        "y = 4 - 12.*exp(-3.*t) + 10.*exp(-4.*t);  % from ilaplace",
        "ans =\n\n10*exp(-4*t) - 12*exp(-3*t) + 4\n",
        "Eq(y(t), 4 - 12*exp(-3*t) + 10*E**(-4*t))",
        r"$y(t) = 4 - 12 e^{- 3 t} + 10 \mathrm{e}^{-4t}, \quad t \ge 0$",
        r"\left(4 - 12 e^{- 3 t} + 10 e^{- 4 t}\right) \theta\left(t\right)",
        r"\begin{cases} 4 - 12e^{-3t} + 10e^{-4t} & t \geq 0 \\ 0 & \text{otherwise} \end{cases}",
        "2[2 - 6e^(-3t) + 5e^(-4t)]",
        "4 - 12e^(-3t)\n  + 10e^(-4t)",
        "4 - 12*Exp(-3t) + 10e^(-4t) (by partial fractions)",
        sp.Eq(sp.Function("y")(t), 4 - 12 * sp.exp(-3 * t) + 10 * sp.exp(-4 * t)),
    ),
    *each("e^(-2t) cos(3t)", "e^-2tcos(3t)", "e^-2t cos 3t", "cos3t e^-2t", r"e^{-2t}\cos 3t"),
    *each("t e^(-t/2)", "te^-t/2", "te^-0.5t", "t e^-1/2t", "te⁻⁰·⁵ᵗ", "t e^(-½t)"),
    *each("t e^(-t)/2", "te^-t/2", "1/2te^-t", "½ t e^-t"),
    *each("(1 + 3t) e^(-2t)", "e^-2t(1 + 3t)", "e^-2t * (3t+1)", "e^-2t+3te^-2t"),
    *each(
        "(1/2)^k + 2k 3^k",
        "0.5^n + 2n3^n",
        "f[n] = (1/2)^n + 2n(3)^n, n = 0, 1, 2, ...",
        "0.5^k + 2k·3^k for k ≥ 0, 0 otherwise",
        "(½)ᵏ + 2 x 3^k k",
        "0.5^k u[k] + 2k3^k u[k]",
        "0.5.^k + 2*k.*3.^k",
        "0.5^K + 2K*3^K",
        "0.5^k + 2k3^k, k > 0",
        "Rational(1, 2)**k + 2*k*pow(3, k)",
        r"\left(\frac{1}{2}\right)^{k} + 2 k \cdot 3^{k}, \qquad k \ge 0",
        sp.Rational(1, 2) ** n + 2 * n * 3**n,
    ),
    *each(
        "2^(k - 1) step(k - 1)", "2^(k-1) for k >= 1", "2^(k-1), k>0", r"2^{k-1}\,\mathbf{1}[k - 1]"
    ),
    *each("2^k + 2 delta[k]", "2^k for k ≥ 1, f[0] = 3", "2^k for k > 0 and 3 for k = 0"),
    *each(
        "(3s + 13)/(s^2 + 7s + 20)",
        "(4/s^2 + 3/s (1+3/s))/(1+7/s+20/s^2)",
        "[4/s^2 + 3/s(1+3/s)]/[1 + 7/s + 20/s^2]",
        "G(s) = Y(s)/U(s) = (6s + 26)/(2s^2 + 14s + 40) = (3s + 13)/(s^2 + 7s + 20)",
        "(3S+13)/(S^2+7S+20), Re(s) > -3.5",
        "G =\n \n     3 s + 13\n  --------------\n  s^2 + 7 s + 20\n \n"
        "Continuous-time transfer function.",
        str(control.tf([3, 13], [1, 7, 20])),
        "tf([3 13], [1 7 20])",
        r"\dfrac{3 s + 13}{s^{2} + 7 s + 20}",
        "\frac{3s+13}{s^2+7s+20}",
    ),
    *each("3/(s(s + 1))", "3/s(s+1)", "3/s (s+1)", "3/(s)(s+1)"),
    *each(
        "1/(2z)", "1/2z", "T/z with T = 0.5", "a/(b z), where a = 2 and b = 4", "1/(2z) (for T = 3)"
    ),
    *each(10, "10 at z=1", "10 (at z = 1)", "G(1) = 10, T = 0.4"),
    *each(2, "2 < 3", "2 out of 3"),
    *each(
        "e^(-t)",
        "e^-t, 0<=t",
        "e^-t for 0 ≤ t",
        "e^-t, t ∈ [0, ∞)",
        "e^-t, y(0) = 1",
        "@(t) exp(-t)",
        "e^-x",
    ),
    *each("2^k", "2^k for k in N", "2^k, y[0]=1, y[1]=2", "2^i", "2^m", "f[k] = 2^n", "2^t"),
    *each(
        "z/(z - 2)",
        "z/(z - 2), 2<|z|",
        "z/(z - 2), T=0.4",
        "zpk(0, 2, 1)",
        r"{z \over z - 2}, \lvert z\rvert > 2",
    ),
    *each("[e^(-t), t e^(-t); 0, e^(-t)]", "e^-t (1 t; 0 1)", "e^-t*((1,t),(0,1))"),
    *each(
        [[0, 1, 0], [0, 0, 1], [-8, -5, -4]],
        "[zeros(2,1) eye(2); -8 -5 -4]",
        "[0 1 0; 0 0 1; -[8 5 4]]",
    ),
    *each([1, 1, 1], "np.ones(3)", "1, 1 and 1", "f0=1 f1=1 f2=1"),
    *each([[1, 0], [0, 2]], r"\begin{bmatrix} 1 & \\ & 2 \end{bmatrix}", "[1; 0] and [0; 2]"),
    *each("3/2", r"1\frac{1}{2}", "1 1/2", "f[k] → 1.5 as k → ∞", "{{y -> 3/2}}"),
    *each([2, -0.5, -1.5], "[2  -0,5  -1,5]"),
    *each("z/2", "1/2z", "1/2 z"),
    *each("z/(z - 0.3)", "z/(z-0,3)", "z/(z - .3), |z| > 0.3", "F(z) = z/(z-0.3); ROC: |z|>0.3"),
    *each("10/3", "gain = 10/3 ≈ 3.3", "≈ 3.333", "DC gain: 3,333", "3⅓", "about 3.3333 (4 d.p.)"),
    *each(
        [[0, 1], [-2, -3]],
        "A = [0 1; -2 -3];",
        "A =\n\n     0     1\n    -2    -3\n",
        "  A = \n       x1  x2\n   x1   0   1\n   x2  -2  -3\n",
        "1.0e+03 *\n\n         0    0.0010\n   -0.0020   -0.0030",
        "array([[ 0.,  1.],\n       [-2., -3.]], dtype=float32)",
        "[[ 0.  1.]\n [-2. -3.]]",
        "[[np.float64(0.0), 1], [-2, -3]]",
        "Matrix([\n[ 0,  1],\n[-2, -3]])",
        "⎡0   1 ⎤\n⎢      ⎥\n⎣-2  -3⎦",
        "[ 0,  1]\n[-2, -3]",
        "[[0,1][-2,-3]]",
        "{{0, 1}, {-2, -3}}",
        "(0 1; -2 -3)",
        "0, 1; -2, -3",
        "| 0  1 |\n| -2 -3 |",
        "(0 | 1\n-2 | -3)",
        "[0 1 / -2 -3]",
        "[[0,0; 1,0]; [-2,0; -3,0]]",
        "row 1: 0, 1; row 2: -2, -3",
        "[0 -2; 1 -3] transposed",
        "A = [0 1; -2 -3], checked with AP = PJ",
        "{{(1 - 1)/E^2, 1}, {-2, -3}}",
        "[0 -2; 1 -3]'",
        "[0 -2; 1 -3]^T",
        "[[0; -2], [1; -3]]",
        "v1 = [0, -2], v2 = [1; -3]",
        "a12 = 1, a11 = 0, a21 = -2, a22 = -3",
        "-[0 -1; 2 3]",
        "1/2[0 2; -4 -6]",
        "[0 2; -4 -6]/2",
        "[3 1; -2 0] - 3I",
        "[3 1; -2 0] - 3*eye(2)",
        "[1 1; -1 -2] * diag(-1, -2) * inv([1 1; -1 -2])",
        "[1 1; -1 -2] diag([-1 -2]) [1 1; -1 -2]^-1",
        r"\hat{A} = \begin{bmatrix} 0 & 1 \\ -2 & -3 \end{bmatrix}",
        r"\left[\begin{array}{cc}0 & 1\\-2 & -3\end{array}\right]",
        "\begin{pmatrix} 0 & 1 \\ -2 & -3 \\end{pmatrix}",
        sp.latex(sp.Matrix([[0, 1], [-2, -3]])),
        sp.MatMul(sp.Rational(1, 2), sp.Matrix([[0, 2], [-4, -6]])),
    ),
    *each(
        [[1, 2, 0], [0, 1, 0], [0, 0, 5]], "blkdiag([1 2; 0 1], 5)", "eye(3) + diag([0 2; 0 0], 4)"
    ),
    *each([[0, 0], [0, 0]], "zeros(2,2)", "zeros(2)", "np.zeros((2, 2))"),
    *each(
        [0, 1, -2, 0, -4],
        "0, 1, -2, 0, -4",
        "0 1 -2 0 -4",
        "{0, 1, -2, 0, -4, …}",
        "col(0, 1, -2, 0, -4)",
        "f = {0, 1, -2, 0, -4}",
        "0, 1, -2, 0, -4, ...",
        "f[1] = 1, f[0] = 0, f[2] = -2, f[3] = 0 and f[4] = -4",
        "(0, 1, -2, 0, -4)^T",
        ["f[0] = 0", 1, -2, 0, -4],
    ),
    *each(
        "[(1 - 2t)e^(-3t), t e^(-3t); -4t e^(-3t), (1 + 2t)e^(-3t)]",
        f"e^(-3t)*[{ROWS}]",
        f"e^At = e^-3t[{ROWS}]",
        f"[{ROWS}] exp(-3t)",
        "e^(-3t)(I + t[-2 1; -4 2])",
        "e^(-3t) I + t e^(-3t) [-2 1; -4 2]",
        "[(1-2t)e^(-3t) t e^(-3t); -4t e^(-3t) (1+2t)e^(-3t)]",
        "[e^(-3t) - 2t e^(-3t)   t e^(-3t); -4t e^(-3t)   e^(-3t) + 2t e^(-3t)]",
        r"e^{-3t} \begin{bmatrix} 1 - 2 t & t \\[4pt] -4 t & 1 + 2 t \end{bmatrix}",
    ),
    *each(
        "[(3 + 4t)e^(-t); (1 - 4t)e^(-t)]",
        "[3e^(-t) + 4t e^(-t); e^(-t) - 4t e^(-t)]",
        "[3e^-t +4te^-t; e^-t -4te^-t]",
        "x1(t) = (3 + 4t)e^-t, x2(t) = (1 - 4t)e^-t",
        "e^-t [3; 1] + 4t e^-t [1; -1], t ≥ 0",
    ),
    *each(
        "[2^k, 3^k - 2^k; 0, 3^k]",
        "A^k = [1 1; 0 1] diag(2, 3)^k [1 -1; 0 1]",
        "2^n[1 -1;0 0]+3^n[0 1;0 1]",
    ),
    *each(
        "[1/(s + 1), 0; 2/((s + 1)(s + 2)), 1/(s + 2)]",
        "1/(s+1)(s+2) * [s+2, 0; 2, s+1]",
        "1/(s^2 + 3s + 2) [s+2 0; 2 s+1]",
        [[control.tf(1, [1, 1]), 0], [control.tf(2, [1, 3, 2]), lssc.tf("1/(s + 2)")]],
    ),
]

WRONG_VALUES = [
    ("2^k-1", "2^(k - 1)"),
    ("-2^k", "(-2)^k"),
    ("1/s+1", "1/(s + 1)"),
    ("e^-3t", "t e^(-3)"),
    ("2 or 3", 3),
    ("2 (or 3)", 2),
    ("3 = 2", 3),
    ("2 with T = 3", 3),
    ("2, but maybe 3", 2),
    ("minus 2", 2),
    ("not 2", 2),
    ("2 times 3", 2),
    ("F(z)/z = 1/(z - 2)", "1/(z - 2)"),
    ("f[k+1] = 2^k", "2^k"),
    ("2^k for k >= 3", "2^k"),
    ("2^k for k < 0", "2^k"),
    ("2^n + k", "2^k + k"),
    ("2^s", "2^k"),
    ("!= 2", 2),
    ("<= 2", 2),
    ("1 = 2", 2),
    ("7, z = 10", 10),
    ("5!", 5),
    ("y - 4 = e^-t", "e^(-t)"),
    ("y' = e^-t", "e^(-t)"),
    ("e^-t (cost)", "e^(-t)"),
    ("f[1] = 0, f[2] = 4, f[3] = -9", [0, 4, -9]),
    ("z/(z - 2), |z| < 2", "z/(z - 2)"),
    *each(
        "2^k",
        "2^k (for k >= 1)",
        "2^k from k=1",
        "2^k (k even)",
        "2^k, k=0,2,4,...",
        "2^k, k>=0, f[0]=0",
    ),
    ("[2 1; 0 3]^k", "[2^k, 3^k - 2^k; 0, 3^k]"),
    ("expm([0 1; 0 0]t)", "[1, t; 0, 1]"),
    ("exp([0 1; 0 0]t)", "[1, t; 0, 1]"),
    ("[1 0] inv(s eye(2) - [0 1; 0 0]) [0; 1]", "1/s^2"),
    ("1 + [1 0; 0 1]", [[2, 0], [0, 2]]),
    ("[1 2; 3 4]'", [[1, 2], [3, 4]]),
    ("[1 -2]", -1.5),
]


@pytest.mark.parametrize(("answer", "truth"), VALUES, ids=lambda x: str(x)[:30])
def test_a_right_answer_in_any_notation(answer, truth):
    assert check.value(answer, truth)


@pytest.mark.parametrize(("answer", "truth"), WRONG_VALUES, ids=lambda x: str(x)[:30])
def test_no_reading_turns_a_wrong_answer_into_a_right_one(answer, truth):
    assert not check.value(answer, truth)


@pytest.mark.parametrize(
    ("answer", "roots"),
    [
        *each(
            [0.6, -0.5],
            "z = 0.6, z = -0.5",
            "p1 = 3/5 and p2 = -1/2",
            "poles at 0.6 and -0.5",
            "The poles are z = 0.6 or z = -0.5 (both inside the unit circle).",
            "0,6; -0,5",
            "0,6 -0,5",
            "z=0.6 z=-0.5",
            "FiniteSet(0.6, -0.5)",
            "{{z -> 0.6}, {z -> -0.5}}",
            "λ ∈ {0.6, -0.5}",
            "ans =\n    0.6000\n   -0.5000",
            "diag(0.6, -0.5)",
            "array([ 0.6+0.j, -0.5+0.j])",
            "{3/5: 1, -1/2: 1}",
            r"\lambda_1 = 0.6, \; \lambda_{2} = -\frac{1}{2}",
            r"\{0.6, -0.5\}",
            [{z: sp.Rational(3, 5)}, {z: -sp.S.Half}],
            [sp.Eq(z, 0.6), sp.Eq(z, -0.5)],
        ),
        *each(
            [-1 + 2j, -1 - 2j],
            "λ1,2 = -1 ± j2",
            "-1 +/- 2 i",
            "-1+-2j",
            "-1∓2j",
            r"s = -1 \pm 2j",
            "-1.0000 + 2.0000i\n-1.0000 - 2.0000i",
        ),
        *each(
            [-2, -2, 1],
            "-2 (double), 1",
            "s = 1, s = -2 (multiplicity 2)",
            "1; -2 twice",
            "1, -2 (x2)",
        ),
        ("±1±j", [1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]),
        *each([], "no zeros", "None.", "∅", "{}", "There are no finite zeros"),
    ],
    ids=lambda x: str(x)[:30],
)
def test_a_list_of_roots_in_any_notation(answer, roots):
    assert check.zeros(answer, lssc.zpk(roots, [7, 8, 9, 9], 1))
    assert not check.zeros(answer, lssc.zpk([*roots, 3], [7, 8, 9, 9, 9], 1))


@pytest.mark.parametrize(
    ("answer", "model"),
    [
        ("Asymtotically stable!", "1/(s + 1)"),
        ("stable (asymptotically)", "1/(s + 1)"),
        ("marginal stability", "1/s"),
        ("stable (marginally)", "1/s"),
        ("Unstable, since one eigenvalue is positive", "1/(s - 1)"),
        ("internal: unstable", "1/(s - 1)"),
    ],
)
def test_a_verdict_on_stability_may_come_with_its_reason(answer, model):
    right = [x for x in ("1/(s + 1)", "1/s", "1/(s - 1)") if check.stability(answer, x)]
    assert right == [model]


@pytest.mark.parametrize(
    "answer", ["stable, unstable", "unstable (or marginally)", "stable?", "stable (not)"]
)
def test_two_verdicts_are_none(answer):
    assert not any(check.stability(answer, x) for x in ("1/(s + 1)", "1/s", "1/(s - 1)"))


@pytest.mark.parametrize("answer", ["rank = 1", "rank 1", "one", "1 (not controllable)", 1.0])
def test_a_rank_in_words(answer):
    assert check.controllability(answer, lssc.ss([[-1, 0], [0, -2]], [1, 0], [1, 1]))


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("1/2s", {s / 2, 1 / (2 * s)}),
        ("3/s (1 + s)", {3 / (s * (1 + s)), 3 * (1 + s) / s}),
        ("1/(2s)", {1 / (2 * s)}),
        ("1/2s + 1/3s", {5 * s / 6, 5 / (6 * s)}),
    ],
)
def test_each_natural_reading_is_found_and_no_other(text, meanings):
    found = as_read(check.transfer_function, text, "1/(s + 9)")
    assert {sp.factor(x.value[0].values[0]) for x in found} == set(map(sp.factor, meanings))


def test_the_library_refuses_what_an_answer_may_leave_open():
    for text in ("1/2s", "3/s (1 + 3/s)"):
        with pytest.raises(lssc.LsscError, match="unclear"):
            lssc.tf(text)
    assert sp.diag(-sp.S.Half, -1) == lssc.ss("diag(-1, -2)/2", "[1; 1]", "[1 1]").A


def test_a_letter_that_the_problem_uses_is_not_the_index():
    assert not check.value("2^n", "n 2^k step(k)")
    assert plain_answer("sin(pi n) + n", "k") == "sin(pi k) + k"


@pytest.mark.parametrize("name", [x for x in catalogue() if not x.startswith("write-")])
def test_the_latex_of_a_solution_is_read_back(name):
    question = lssc.problems.get(name).variant(11)

    def latex(answer, printer):
        if isinstance(answer, list):
            return ", ".join(map(printer, answer))
        return rf"\text{{{answer}}}" if isinstance(answer, str) else printer(answer)

    for printer in (to_latex, sp.latex):
        assert question.check(*(latex(x, printer) for x in question.model_answer()))


@pytest.mark.parametrize(("answer", "truth"), VALUES[::2], ids=lambda x: str(x)[:30])
def test_what_is_typeset_has_the_value_that_was_read(answer, truth):
    (shown,) = check.value(answer, truth)._shown
    for value in shown.values:
        variable = next(iter(value.free_symbols), None)
        (again,) = readings(lambda: read_cells(as_written(value, True), set(), variable))  # noqa: B023
        at = {variable: 3} if variable else {}
        assert np.isclose(complex(again.value[0][0].subs(at)), complex(value.subs(at)))
