"""Whether a verdict on a model in floats rests on no more than rounding errors.

Verdicts are exact for the numbers as given. Here those numbers are doubted in their last
digits, if they are too long to have been typed. What holds exactly, such as an eigenvalue right
on the boundary, is taken as meant.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from decimal import Decimal
from itertools import combinations
from typing import Any, TypeVar

import numpy as np
from sympy import Expr, Float, Rational

from lssc.algebra import limits
from lssc.algebra.characteristic import characteristic
from lssc.algebra.decimals import as_complex
from lssc.algebra.field import Array
from lssc.algebra.orthonormal import LongFloats
from lssc.algebra.roots import root_values
from lssc.algebra.scaling import scaled_by, scales_if_huge
from lssc.algebra.text.symbols import symbols_of
from lssc.models.state_space import StateSpace, entries, exact, numeric, over_field
from lssc.models.transfer import TransferFunction, coefficients, ratios
from lssc.theory.coordinates.conditioning import holds_polynomials
from lssc.theory.realization.recovery import transfer_function

NOISE = 1e-13
"""The relative error that a few steps of floating point can leave."""
SPLIT = 1e-7
"""The relative distance by which such an error parts a double root."""
_TYPED = 10**14
_PRINTED = 7
"""The fewest figures of a number that a program printed, or held in single precision."""
_GAP = 1e10
_LONG = LongFloats()

Result = TypeVar("Result")


def marked(result: Result, borderline: bool) -> Result:
    """Return a model or a matrix that says, if need be, that rounding decided it."""
    if borderline:
        result = result.copy() if hasattr(result, "copy") else copy(result)
        vars(result)["borderline"] = True
    return result


def _rounding(number: Expr) -> float:
    """Return the relative error of a number that is too long to have been typed, and else 0."""

    def of(x: Expr) -> float:
        if x.is_Float or max(abs(x.p), x.q) > _TYPED:
            return NOISE
        is_decimal = x.q > 1 and not pow(10, x.q.bit_length(), x.q)
        digits = Decimal(str(float(x))).normalize().as_tuple().digits if is_decimal else ()
        return max(1 / int("".join(map(str, digits))), NOISE) if len(digits) >= _PRINTED else 0.0

    return max(
        map(of, [number] if number.is_Rational else number.atoms(Rational, Float)), default=0
    )


def _is_long(number: Expr) -> bool:
    return _rounding(number) > 0


def is_computed(model: StateSpace | TransferFunction) -> bool:
    """Say whether the model is all numbers, in floats, and some are too long to have been typed."""
    if not model.decimal or (isinstance(model, StateSpace) and model.order > limits.ORDER):
        return False
    values = entries(model) if isinstance(model, StateSpace) else coefficients(model)
    return not symbols_of(values) and any(map(_is_long, values))


def rounded_zeros(M: Array) -> Array:
    """Find the tiny entries that lie far below all the rest, as a rounded zero does."""
    sizes = np.unique(np.abs(M[M != 0]))
    if not len(sizes):
        return np.zeros(M.shape, bool)
    below = (sizes[:-1] * _GAP < sizes[1:]) & (sizes[:-1] < min(NOISE * sizes[-1], 1e-9))
    found: Array = (M != 0) & (np.abs(M) <= sizes[:-1][below].max(initial=0))
    return found


def _errors(matrix: Any) -> Array:
    """Return how far rounding may have moved each entry."""
    M = numeric(matrix)
    shares = np.array([_rounding(x) for x in matrix.flat()], float).reshape(M.shape)
    return np.where(rounded_zeros(M), NOISE * np.abs(M).max(initial=0), np.abs(M) * shares)


def _is_beyond_doubles(values: Iterable[Expr]) -> bool:
    """Say whether polynomials were multiplied out here, which rounds none of their coefficients."""
    return any(
        _is_long(x) and not (x.is_Rational and abs(x) < 1e300 and Rational(str(float(x))) == x)
        for x in values
    )


def clusters(values: Sequence[complex], near: Callable[[complex, complex], bool]) -> list[Array]:
    """Group the values that a chain of near ones links."""
    groups: list[list[complex]] = []
    for value in values:
        linked = [g for g in groups if any(x == value or near(x, value) for x in g)]
        groups = [g for g in groups if g not in linked] + [[*(x for g in linked for x in g), value]]
    return [np.array(group) for group in groups]


def exact_eigenvalues(system: StateSpace) -> list[complex]:
    field, (A,) = over_field(system, only="A")
    return [as_complex(value) for value in root_values(characteristic(field, A))]


class Uncertainty:
    """How far rounding can have moved the eigenvalues of a model, or of the one it was made of."""

    def __init__(self, system: StateSpace, source: Any = None) -> None:
        A = exact(system)[0]
        self.A, self.errors = numeric(A), _errors(A)
        self.radius = np.abs(np.linalg.eigvals(self.A)).max(initial=0)
        given = coefficients(source) if isinstance(source, TransferFunction) else A.flat()
        self.rounded_as_roots = holds_polynomials(self.A) and _is_beyond_doubles(given)
        """Whether A holds polynomials whose roots, and not whose coefficients, were rounded."""

    @np.errstate(all="ignore")
    def _could_be_eigenvalue(self, point: complex) -> bool:
        # Rohn's measure of the distance to singularity, which no choice of units changes.
        try:
            inverse = np.linalg.inv(self.A - point * np.eye(len(self.A)))
            return bool(np.abs(np.linalg.eigvals(np.abs(inverse) @ self.errors)).max() >= 1)
        except np.linalg.LinAlgError:
            return True

    def could_move(self, value: complex, target: complex) -> bool:
        """Say whether an eigenvalue could move to the target."""
        if abs(value - target) <= NOISE * self.radius:
            return True
        # Other eigenvalues may lie at simple fractions of the way.
        way = (value + (target - value) * share for share in (0.382, 0.618, 0.979))
        return not self.rounded_as_roots and all(map(self._could_be_eigenvalue, way))

    def blocks_in_doubt(self, group: Array) -> bool:
        """Say whether the Jordan blocks of a cluster of eigenvalues are in doubt."""
        return len(set(group)) > 1 or (len(group) > 1 and bool(rounded_zeros(self.A).any()))


def split_roots(system: StateSpace, source: Any = None) -> list[set[complex]]:
    """Return the sets of eigenvalues that are one repeated eigenvalue, split by rounding."""
    if not is_computed(system):
        return []
    uncertainty = Uncertainty(system, source)
    size = (
        np.linalg.norm(scaled_by(uncertainty.A, scales_if_huge(uncertainty.A)), 2)
        if system.order
        else 0
    )
    # Such a root splits into a regular polygon, whose polynomial is still nearly a power.
    return [
        set(group)
        for group in clusters(exact_eigenvalues(system), uncertainty.could_move)
        if np.abs(np.poly((group - group.mean()) / (size or 1))[1:]).max() <= SPLIT
    ]


def jordan_in_doubt(system: StateSpace, source: Any = None) -> bool:
    """Say whether rounding may have parted equal eigenvalues, or coupled them."""
    if not is_computed(system):
        return False
    uncertainty = Uncertainty(system, source)
    rough = combinations(np.linalg.eigvals(uncertainty.A), 2)
    if not uncertainty.rounded_as_roots and not any(uncertainty.could_move(a, b) for a, b in rough):
        return False
    return any(
        map(
            uncertainty.blocks_in_doubt, clusters(exact_eigenvalues(system), uncertainty.could_move)
        )
    )


def _direction_in_doubt(A: Any, B: Any) -> bool:
    """Build the reachable states of the model and of a disturbed copy, and compare each step."""
    rng = np.random.default_rng(0)
    model = [_LONG.array(M) for M in (A, B)]
    moved = [
        long + _errors(M) * rng.uniform(0.5, 1, M.shape) * rng.choice([-1, 1], M.shape)
        for long, M in zip(model, (A, B), strict=True)
    ]

    def length(vector: Array) -> Any:
        return sum(abs(x) ** 2 for x in vector) ** 0.5

    waiting = [np.array(pair) for pair in zip(model[1].T, moved[1].T, strict=True)]
    bases: list[Array] = []
    while waiting and len(bases) < A.rows:
        pair = waiting.pop(0)
        before = length(pair[0])
        for unit in bases:
            pair = pair - unit * (unit.conj() * pair).sum(axis=1, keepdims=True)
        if (size := length(pair[0])) <= before * 1e-150:
            continue
        if length(pair[0] - pair[1]) > size / 2:
            return True
        bases.append(np.array([vector / length(vector) for vector in pair]))
        waiting.append(np.array([model[0] @ bases[-1][0], moved[0] @ bases[-1][1]]))
    return False


def _nearly_cancels(system: StateSpace) -> bool:
    (ratio,) = ratios(transfer_function(system))[1].flat
    zeros, poles = ([as_complex(x) for x in root_values(p)] for p in (ratio.num, ratio.den))
    size = max(map(abs, poles), default=0)
    return any(abs(a - b) <= SPLIT * abs(b) + NOISE * size for a in zeros for b in poles)


def rank_in_doubt(system: StateSpace, tests: str = "BC", source: Any = None) -> bool:
    """Say whether some state is reached through B, or seen through C, by rounding errors alone."""
    if not is_computed(system):
        return False
    A, B, C, _ = exact(system)
    pairs = {"B": (A, B), "C": (A.T, C.T)}
    if not any(_direction_in_doubt(*pairs[name]) for name in tests):
        return False
    return (
        system.shape != (1, 1)
        or not Uncertainty(system, source).rounded_as_roots
        or _nearly_cancels(system)
    )
