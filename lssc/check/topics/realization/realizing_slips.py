"""The usual mistakes in realizing a transfer function with one input and one output."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from sympy import Expr, ImmutableMatrix, Matrix, S, zeros

from lssc.check.common_slips import changed
from lssc.check.slips import Slips
from lssc.models.state_space import StateSpace, exact, from_tables
from lssc.models.transfer import TransferFunction, single_ratio
from lssc.theory.realization.realizing import realize

Wrong = Iterator[StateSpace]


class Realizing:
    """G as a student meets it. Lists start with the highest power."""

    def __init__(self, G: TransferFunction) -> None:
        ratio = single_ratio(G, "naming a slip")
        self.G, self.num, self.den = G, list(ratio.num.values()), list(ratio.den.values())
        self.n, self.lead = len(self.den) - 1, self.den[0]
        self.padded = [S.Zero] * (self.n + 1 - len(self.num)) + self.num
        self.a = [x / self.lead for x in self.den[1:]]
        self.b = [x / self.lead for x in self.padded]
        self.d, self.c = self.b[0], remainder(self.b, self.a)

    def model(self, a: Sequence[Expr], c: Sequence[Expr], d: Expr) -> StateSpace:
        """Return the controllable form with these denominator and output coefficients."""
        n = self.n
        shift = [S.One if j == i + 1 else S.Zero for i in range(n - 1) for j in range(n)]
        tables = (
            ImmutableMatrix(n, n, shift + [-x for x in a[::-1]]),
            ImmutableMatrix(n, 1, [S.Zero] * (n - 1) + [S.One]),
            ImmutableMatrix(1, n, c[::-1]),
            ImmutableMatrix(1, 1, [d]),
        )
        return from_tables(tables, self.G.dt, self.G.decimal)

    def divided(self, b: Sequence[Expr], a: Sequence[Expr]) -> StateSpace:
        return self.model(a, remainder(b, a), b[0])

    @cached_property
    def jordan(self) -> StateSpace:
        return realize(self.G, "jordan")


def remainder(b: Sequence[Expr], a: Sequence[Expr]) -> list[Expr]:
    return [x - b[0] * y for x, y in zip(b[1:], a, strict=True)]


SLIPS: Slips[Realizing] = Slips()


@SLIPS.add(
    "denominator-sign",
    "The denominator's coefficients have gone into A with the wrong sign. Moving them to the other "
    "side of the equation changes the sign of each.",
)
def _denominator_sign(p: Realizing) -> Wrong:
    yield p.model([-x for x in p.a], p.c, p.d)


@SLIPS.add(
    "feedthrough-forgotten",
    "D is missing. When the numerator and the denominator have the same degree, part of the input "
    "passes straight to the output.",
)
def _feedthrough_forgotten(p: Realizing) -> Wrong:
    if p.d != 0:
        yield p.model(p.a, p.c, S.Zero)
        yield p.model(p.a, p.b[1:], S.Zero)


@SLIPS.add(
    "feedthrough-not-divided-out",
    "The model holds the numerator's own coefficients, but here D is "
    "not zero: divide D out first, and use the remainder.",
)
def _feedthrough_not_divided_out(p: Realizing) -> Wrong:
    if p.d != 0:
        yield p.model(p.a, p.b[1:], p.d)


@SLIPS.add(
    "not-monic",
    "The coefficients were used as they stand, but the denominator does not lead with 1. Divide "
    "the numerator and the denominator by its leading coefficient first.",
)
def _not_monic(p: Realizing) -> Wrong:
    if p.lead != 1:
        yield p.divided(p.padded, p.den[1:])
        yield p.divided(p.b, p.den[1:])


@SLIPS.add(
    "numerator-not-scaled",
    "The gain is off by a constant factor. When you divide the "
    "denominator by its leading coefficient, divide the numerator too.",
)
def _numerator_not_scaled(p: Realizing) -> Wrong:
    if p.lead != 1:
        yield p.divided(p.padded, p.a)


@SLIPS.add(
    "numerator-padded-wrongly",
    "The numerator's coefficients sit at the wrong powers. A short "
    "numerator is filled out with zeros at its high powers, not at its low ones.",
)
def _numerator_padded_wrongly(p: Realizing) -> Wrong:
    if len(p.num) < p.n:
        yield p.model(p.a, p.b[-len(p.num) :] + [S.Zero] * (p.n - len(p.num)), S.Zero)


@SLIPS.add(
    "z-as-inverse-z",
    "Powers of z and of z⁻¹ have been mixed up, which shifts the response in time. Write the "
    "numerator and the denominator both in powers of z before reading off coefficients.",
)
def _z_as_inverse_z(p: Realizing) -> Wrong:
    if p.G.dt is None:
        return
    if len(p.num) <= p.n:
        yield p.divided(p.b[-len(p.num) :] + [S.Zero] * (p.n + 1 - len(p.num)), p.a)
    if p.b[-1] == 0:
        last = max(i for i, x in enumerate([S.One, *p.b]) if x != 0)
        yield p.divided([S.Zero] * (p.n + 1 - last) + p.b[:last], p.a)


@SLIPS.add(
    "reversed-coefficients",
    "Coefficients are in reverse order. Check which state is the lowest derivative, or the oldest "
    "sample: its coefficient is the constant term.",
)
def _reversed_coefficients(p: Realizing) -> Wrong:
    if p.n > 1:
        yield p.model(p.a, p.c[::-1], p.d)
        yield p.model(p.a[::-1], p.c, p.d)
        yield p.model(p.a[::-1], p.c[::-1], p.d)


@SLIPS.add(
    "pole-signs",
    "The poles have the wrong sign. The diagonal holds the roots of the denominator, so a factor "
    "(s + a) or (z + a) puts −a there.",
)
def _pole_signs(p: Realizing) -> Wrong:
    A = exact(p.jordan)[0]
    yield changed(p.jordan, A=A - 2 * Matrix.diag(*A.diagonal()))
    yield p.divided(p.b, [x * (-1) ** (i + 1) for i, x in enumerate(p.a)])


@SLIPS.add(
    "jordan-residues-reversed",
    "The residues of the repeated pole are in reverse order. The state "
    "farthest from the input has passed through the pole most often: it takes the highest power.",
)
def _jordan_residues_reversed(p: Realizing) -> Wrong:
    A, _, C, _ = exact(p.jordan)
    ends = [i + 1 for i in range(p.n) if i + 1 == p.n or A[i, i + 1] == 0]
    if A.is_upper and len(ends) < p.n:
        flipped = zeros(1, 0)
        for first, last in zip([0, *ends], ends, strict=False):
            flipped = flipped.row_join(Matrix(C[:, first:last])[:, ::-1])
        yield changed(p.jordan, C=flipped)


@SLIPS.add(
    "jordan-link-missing",
    "The states of the repeated pole are not chained. Side by side they "
    "give only its first power: a Jordan block needs its ones.",
)
def _jordan_link_missing(p: Realizing) -> Wrong:
    A = exact(p.jordan)[0]
    if A.is_upper and not A.is_diagonal():
        yield changed(p.jordan, A=Matrix.diag(*A.diagonal()))
        yield changed(p.jordan, A=Matrix.diag(*A.diagonal()), B=Matrix.ones(p.n, 1))
