"""The usual mistakes in a transfer function, its gain and its partial fractions."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from numpy import ndindex
from sympy import Add, Expr, ImmutableMatrix, S, eye

from lssc.algebra.text.symbols import z
from lssc.check.common_slips import FEEDTHROUGH, POLE_SIGNS, changed, without_feedthrough
from lssc.check.slips import Slips
from lssc.models.state_space import StateSpace, exact
from lssc.models.time_base import frequency_variable
from lssc.models.transfer import TransferFunction, exact_expression
from lssc.theory.realization.recovery import Linear, transfer_function
from lssc.theory.structure.poles_and_zeros import dc_gain
from lssc.theory.transforms.partial_fractions import PartialFractions, Term, partial_fractions

Wrong = Iterator[Any]


def exact_matrix(G: TransferFunction) -> ImmutableMatrix:
    return ImmutableMatrix(*G.shape, [exact_expression(G[place]) for place in ndindex(G.shape)])


def _of(model: Linear) -> Any:
    matrix = transfer_function(model).matrix
    return matrix[0] if matrix.shape == (1, 1) else matrix


def _is_coupled(model: Linear) -> bool:
    return isinstance(model, StateSpace) and not exact(model)[0].is_diagonal()


TRANSFER: Slips[Any] = Slips()


@TRANSFER.add("feedthrough-forgotten", FEEDTHROUGH)
def _feedthrough_forgotten(model: Linear) -> Wrong:
    return map(_of, without_feedthrough(model))


@TRANSFER.add("resolvent-sign", "A has the wrong sign: it is subtracted from sI, or from zI.")
def _resolvent_sign(model: Any) -> Wrong:
    if isinstance(model, StateSpace) and model.order:
        yield _of(changed(model, A=-exact(model)[0]))


@TRANSFER.add(
    "adjugate-not-transposed",
    "The inverse is transposed. The adjugate is the transpose of the matrix of cofactors.",
)
def _adjugate_not_transposed(model: Any) -> Wrong:
    if _is_coupled(model):
        yield _of(changed(model, A=exact(model)[0].T))


@TRANSFER.add(
    "entrywise-inverse",
    "The matrix was inverted entry by entry. Its inverse is its adjugate over its determinant.",
)
def _entrywise_inverse(model: Any) -> Wrong:
    if _is_coupled(model):
        A, B, C, D = exact(model)
        shifted = frequency_variable(model.dt) * eye(model.order) - A
        yield C * shifted.applyfunc(lambda x: 1 / x if x != 0 else x) * B + D


@TRANSFER.add(
    "extra-z", "There is a factor z too many. It belongs to the transform of Aᵏ, and not to G(z)."
)
def _extra_z(model: Any) -> Wrong:
    if isinstance(model, StateSpace) and model.dt is not None:
        D = exact(model)[3]
        yield z * transfer_function(changed(model, D=0 * D)).matrix + D


@TRANSFER.add("transposed", "The matrix is transposed: it has a row for each output.")
def _transposed(model: Linear) -> Wrong:
    G = transfer_function(model)
    if G.shape[0] == G.shape[1] > 1:
        yield G.matrix.T


@TRANSFER.add("upside-down", "The ratio is upside down: it is the output over the input.")
def _upside_down(model: Linear) -> Wrong:
    G = transfer_function(model)
    if G.shape == (1, 1) and G.expr != 0:
        yield 1 / G.expr


GAIN: Slips[Any] = Slips()


@GAIN.add(
    "gain-at-wrong-point",
    "This is the gain at the point that belongs to the other kind of time. Ask which value of s, "
    "or of z, stands for a constant signal.",
)
def _gain_at_wrong_point(model: Linear) -> Wrong:
    G = transfer_function(model)
    found = G.matrix.xreplace({frequency_variable(G.dt): S(int(G.dt is None))})
    if not found.has(S.ComplexInfinity, S.NaN):
        yield found


@GAIN.add("feedthrough-forgotten", FEEDTHROUGH)
def _gain_without_feedthrough(model: Linear) -> Wrong:
    return map(dc_gain, without_feedthrough(model))


class Expanding:
    def __init__(self, G: TransferFunction) -> None:
        self.G = G

    @cached_property
    def found(self) -> PartialFractions:
        return partial_fractions(self.G)


EXPANSION: Slips[Expanding] = Slips()


def _summed(G: TransferFunction, direct: Expr, terms: list[Term]) -> Expr:
    x = frequency_variable(G.dt)
    return Add(direct, *(residue / (x - pole) ** power for pole, power, residue in terms))


@EXPANSION.add(
    "polynomial-part-forgotten",
    "The fractions are right, but they all die away at high frequency, and this function does "
    "not. Divide the denominator into the numerator first.",
)
def _polynomial_part_forgotten(p: Expanding) -> Wrong:
    found = p.found
    if found.direct != 0:
        yield found.expr - found.direct


@EXPANSION.add("pole-signs", POLE_SIGNS)
def _pole_signs(p: Expanding) -> Wrong:
    found = p.found
    yield _summed(p.G, found.direct, [x._replace(pole=-x.pole) for x in found.terms])
    if not all(x.pole.is_real for x in found.terms):
        mirrored = [x._replace(pole=-x.pole.conjugate()) for x in found.terms]
        yield _summed(p.G, found.direct, mirrored)


@EXPANSION.add(
    "jordan-residues-reversed",
    "The residues of the repeated pole are in reverse order. Covering up the factor gives the one "
    "for its highest power.",
)
def _residues_reversed(p: Expanding) -> Wrong:
    found = p.found
    highest = {x.pole: x.power for x in reversed(found.terms)}
    if max(highest.values(), default=0) > 1:
        terms = [x._replace(power=highest[x.pole] + 1 - x.power) for x in found.terms]
        yield _summed(p.G, found.direct, terms)
