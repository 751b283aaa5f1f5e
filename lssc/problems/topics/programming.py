"""Problems whose answer is a function. The references are shown to students as solutions."""

from typing import Any

import numpy as np

from lssc.problems import Draw, FunctionPart
from lssc.problems.frozen_pools import Data, Topic
from lssc.problems.topics.ingredients import vector

TOPIC = Topic("Writing functions")
_RULES = (
    "Your function is tried on other inputs, of several sizes. It may use NumPy, but may not call "
    "lssc, SciPy or python-control."
)
_SIZES = (1, 2, 3, 4)

Array = np.ndarray


def _floats(draw: Draw, *shape: int) -> Array:
    return np.reshape([draw.nonzero(-9, 9) / 10 for _ in range(np.prod(shape))], shape)


def _hidden(given: Any) -> Draw:
    return Draw("hidden", given.key)


def _key(draw: Draw) -> int:
    return draw.integer(0, 10**9)


def run_filter(b: Array, a: Array, u: Array) -> Array:
    y = np.zeros(len(u))
    for k in range(len(u)):
        inputs = sum(b[i] * u[k - i] for i in range(len(b)) if i <= k)
        outputs = sum(a[i] * y[k - i] for i in range(1, len(a)) if i <= k)
        y[k] = (inputs - outputs) / a[0]
    return y


def _whole(draw: Draw, *shape: int) -> Array:
    return np.rint(10 * _floats(draw, *shape)).astype(int)


def _filter_part(given: Any) -> FunctionPart:
    draw = _hidden(given)
    cases = {
        f"len(b) = {5 - n} and len(a) = {n + 1}": (
            _floats(draw, 5 - n),
            np.r_[2 - n % 2, _floats(draw, n)],
            _floats(draw, 6 + n),
        )
        for n in _SIZES
    }
    cases |= {
        "the statement's example": (np.array(given.b), np.array(given.a, float), np.array(given.u)),
        "integers in u": (_floats(draw, 2), np.array([7.0, 3.0]), _whole(draw, 5)),
        "a gain alone": (_floats(draw, 1), np.array([4.0]), _floats(draw, 4)),
        "no past outputs": (_floats(draw, 3), np.array([-2.0]), _floats(draw, 5)),
        "fewer samples than coefficients": (
            _floats(draw, 4),
            np.r_[1, _floats(draw, 4)],
            _floats(draw, 2),
        ),
        "zeros among its coefficients": (
            np.r_[0, 0, _floats(draw, 1)],
            np.r_[1, 0, _floats(draw, 1)],
            _floats(draw, 7),
        ),
    }
    mistakes = {
        "denominator-sign": (
            lambda b, a, u: run_filter(b, np.r_[a[0], -a[1:]], u),
            "The past outputs have the wrong sign: they change sides when you solve for y[k].",
        ),
        "not-monic": (
            lambda b, a, u: run_filter(b, np.r_[1, a[1:]], u),
            "It is right only when a[0] is 1.",
        ),
        "reversed-coefficients": (
            lambda b, a, u: run_filter(b[::-1], a, u),
            "The entries of b are used in reverse: b[0] goes with the present input.",
        ),
    }
    note = "Solve the equation for $y[k]$, and leave out the terms from before $k = 0$."
    return FunctionPart("run_filter", run_filter, cases, mistakes=mistakes, note=note)


@TOPIC.problem(
    "write-filter",
    "Program a difference equation",
    r"""
    Write a function that returns the output $y[0], y[1], \dots$ of

    $$a_0 y[k] + \dots + a_n y[k-n] = b_0 u[k] + \dots + b_m u[k-m],$$

    with one sample for each sample of `u`. All signals are zero before $k = 0$. The arguments are
    one-dimensional arrays, and $a_0$ is not zero. For example,
    $b = @b$, $a = @a$ and $u = @u$ give $y = @y$.

    """
    + _RULES,
    {"run_filter": "function of b, a, u"},
    lambda given: [_filter_part(given)],
)
def _write_filter(draw: Draw) -> Data:
    b, a, u = vector(draw, 2), [1, draw.nonzero(-2, 2)], vector(draw, 3)
    y = run_filter(*map(np.array, (b, a, u))).astype(int).tolist()
    return {"b": b, "a": a, "u": u, "y": y, "key": _key(draw)}


def simulate(A: Array, B: Array, C: Array, D: Array, u: Array, x0: Array) -> Array:
    x, outputs = x0, []
    for now in u:
        outputs.append(C @ x + D @ now)
        x = A @ x + B @ now
    return np.array(outputs)


def _simulation_part(given: Any) -> FunctionPart:
    draw = _hidden(given)

    def case(n: int, m: int, p: int, steps: int, whole: str = "") -> tuple[Array, ...]:
        shapes = {"A": (n, n), "B": (n, m), "C": (p, n), "D": (p, m), "u": (steps, m), "x": (n,)}
        return tuple((_whole if x in whole else _floats)(draw, *shapes[x]) for x in shapes)

    cases = {
        f"a B of {n}×{m} and a C of {p}×{n}": case(n, m, p, 5 + n)
        for n, m, p in ((1, 1, 1), (2, 1, 2), (3, 2, 1), (4, 2, 3))
    }
    cases |= {
        "the statement's example": (given.A, given.B, given.C, given.D, given.u, given.x0),
        "integers in u and x0": case(2, 2, 2, 4, whole="ux"),
        "as many steps as inputs": case(2, 3, 3, 3),
        "a single step": case(3, 2, 2, 1),
    }
    mistakes = {
        "feedthrough-forgotten": (
            lambda A, B, C, D, u, x0: simulate(A, B, C, 0 * D, u, x0),
            "The part of the input that passes straight to the output is missing.",
        ),
        "output-after-update": (
            lambda A, B, C, D, u, x0: simulate(A, B, C @ A, C @ B + D, u, x0),
            "The output is taken after the state has moved on. y[k] belongs with x[k].",
        ),
        "initial-state-forgotten": (
            lambda A, B, C, D, u, x0: simulate(A, B, C, D, u, 0 * x0),
            "The run starts from rest, and not from x0.",
        ),
    }
    note = "At each step, record the output first, and only then move the state on."
    return FunctionPart("simulate", simulate, cases, mistakes=mistakes, note=note)


@TOPIC.problem(
    "write-simulation",
    "Program a discrete simulation",
    r"""
    Write a function that runs $x[k+1] = Ax[k] + Bu[k]$, $y[k] = Cx[k] + Du[k]$ from $x[0]$ = `x0`.
    The matrices are two-dimensional arrays, and `x0` is one-dimensional. Row $k$ of the array `u`
    is $u[k]$; return the array whose row $k$ is $y[k]$. For example,

    $$A = @A,\ B = @B,\ C = @C,\ D = @D,\ u = @u,\ x[0] = @x0 \quad\text{give}\quad y = @y.$$

    """
    + _RULES,
    {"simulate": "function of A, B, C, D, u, x0"},
    lambda given: [_simulation_part(given)],
)
def _write_simulation(draw: Draw) -> Data:
    data = {name: np.array([[draw.nonzero(-3, 3)]]) for name in "ABCD"}
    data |= {"u": np.array([vector(draw, 3)]).T, "x0": np.array(vector(draw, 1))}
    return {**data, "y": simulate(**data), "key": _key(draw)}


def hold(A: Array, B: Array, T: float) -> tuple[Array, Array]:
    term = integral = T * np.eye(len(A))
    for i in range(2, 30):
        term = term @ A * T / i
        integral = integral + term
    return np.eye(len(A)) + A @ integral, integral @ B


def _hold_part(given: Any) -> FunctionPart:
    draw = _hidden(given)
    kinds = ("one state", "a singular A", "three states", "four states")
    cases = {
        kind: (_floats(draw, n, n), _floats(draw, n, 1 + n % 2), draw.choice([0.3, 0.4, 0.5]))
        for n, kind in zip(_SIZES, kinds, strict=True)
    }
    cases["a singular A"][0][:, 0] = 0
    chain = np.eye(3, k=1) - draw.integer(1, 9) / 10 * np.eye(3)
    turn = np.array([[-1.0, 9.0], [-9.0, -1.0]]) * draw.integer(5, 9)
    cases |= {
        "the statement's example": (given.A, given.B, given.T),
        "an A with too few eigenvectors": (chain, _floats(draw, 3, 1), 0.5),
        "a large A and a short period": (turn, _floats(draw, 2, 1), 0.01),
        "every entry of AT near -1": (_floats(draw, 4, 4) / 100 - 0.49, _floats(draw, 4, 2), 2.0),
        "arrays of integers": (np.array([[0, 1], [-2, -3]]), _whole(draw, 2, 1), 0.25),
    }
    mistakes = {
        "euler-for-zoh": (
            lambda A, B, T: (np.eye(len(A)) + A * T, B * T),
            "This is Euler's approximation: the series needs more terms.",
        ),
        "input-not-integrated": (
            lambda A, B, T: (hold(A, B, T)[0], B * T),
            "Ad is right. Bd is an integral over the period, and has a series of its own.",
        ),
        "entrywise-exponential": (
            lambda A, B, T: (np.exp(A * T), hold(A, B, T)[1]),
            "np.exp works entry by entry, which is not the matrix exponential.",
        ),
    }
    note = (
        r"Sum $S = \int_0^T e^{A\tau}\,d\tau = IT + AT^2/2! + A^2T^3/3! + \cdots$. Then "
        r"$A_d = I + AS$ and $B_d = SB$, and $A$ is never inverted."
    )
    return FunctionPart("hold", hold, cases, mistakes=mistakes, note=note)


@TOPIC.problem(
    "write-hold",
    "Program the zero-order hold",
    r"""
    Write a function that returns the pair `(Ad, Bd)` that samples $\dot{x} = Ax + Bu$ through a
    zero-order hold with period $T$, to at least four significant figures. `A` and `B` are
    two-dimensional arrays, $A$ may be singular, and no entry of $AT$ is above 1 in size. For
    example,

    $$A = @A,\ B = @B,\ T = @T \quad\text{give}\quad A_d = @Ad,\ B_d = @Bd.$$

    """
    + _RULES,
    {"hold": "function of A, B, T"},
    lambda given: [_hold_part(given)],
)
def _write_hold(draw: Draw) -> Data:
    A, B = np.array([[0, draw.nonzero(-2, 2)], [0, 0]]), np.array([vector(draw, 2, 4)]).T
    T = draw.choice([0.1, 0.2, 0.4, 0.5])
    Ad, Bd = (x.round(6) for x in hold(A, B, T))
    return {"A": A, "B": B, "T": T, "Ad": Ad, "Bd": Bd, "key": _key(draw)}
