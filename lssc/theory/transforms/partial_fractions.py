"""Partial fractions as a user reads them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from sympy import Add, Expr, Mul, S, Symbol

from lssc.algebra.decimals import as_result
from lssc.algebra.field import as_array
from lssc.algebra.partial_fractions import Denominator, Pole
from lssc.algebra.text.printing import fraction, joined, to_latex, to_text
from lssc.models.time_base import frequency_variable
from lssc.models.transfer import single_ratio
from lssc.models.typeset import Typeset
from lssc.theory.realization.modal_blocks import chain_block
from lssc.theory.realization.recovery import as_transfer
from lssc.theory.tolerance import merge_nearby, read_tolerance


class Term(NamedTuple):
    """The term residue/(s − pole)^power."""

    pole: Expr
    power: int
    residue: Expr


def real_fractions(pole: Pole, variable: Symbol) -> list[tuple[Expr, Expr]]:
    """Return a pole's or a pair's terms as (numerator, denominator), the highest power first."""
    root, size = pole.root, len(pole.residues)
    if not root.paired:
        tops, base = [root.number(c) for c in pole.residues[::-1]], variable - root.value
    else:
        columns = as_array(pole.residues[::-1], (1, size))
        block = chain_block((root, 1), root.local.identity(size)[:, -1:], columns, "companion")
        tops = [block.columns[2 * i + 1] * variable + block.columns[2 * i] for i in range(size)]
        base = variable**2 - block.A[1, 1] * variable - block.A[1, 0]
    return [(top, base ** (size - i)) for i, top in enumerate(tops)]


def written_fraction(top: Expr, bottom: Expr, tex: bool, decimal: bool) -> str:
    """Write one term with its minus sign in front."""
    above, below = top.together().as_numer_denom()
    if below.free_symbols or (not decimal and top.is_Rational and below != 1):
        top, bottom = above, Mul(below, bottom, evaluate=False)
    if not top.is_Add and top.could_extract_minus_sign():
        return "-" + fraction(-top, bottom, tex, decimal)
    return fraction(top, bottom, tex, decimal)


@dataclass(frozen=True, repr=False)
class PartialFractions(Typeset):
    """A polynomial plus simple fractions."""

    direct: Expr
    """The polynomial part."""
    terms: tuple[Term, ...]
    """One term for each power of each pole, complex ones too, the highest power first."""
    _fractions: tuple[tuple[Expr, Expr], ...]
    decimal: bool

    @property
    def expr(self) -> Expr:
        """The sum, with each complex pair as a real fraction."""
        parts = (as_result(top / bottom, self.decimal) for top, bottom in self._fractions)
        return Add(self.direct, *parts)

    def _written(self, tex: bool) -> str:
        direct = [(to_latex if tex else to_text)(self.direct, self.decimal)] * (self.direct != 0)
        return joined(direct + [written_fraction(*f, tex, self.decimal) for f in self._fractions])

    def _text(self) -> str:
        return self._written(tex=False)

    def _tex(self) -> str:
        return self._written(tex=True)


def partial_fractions(G: Any, *, tol: Any = None) -> PartialFractions:
    """Expand G(s) or G(z) into terms c/(s − p)ʲ. With tol, poles that close are merged first.

    Examples
    --------
    >>> partial_fractions("(s^2 + 8s + 10)/(s^2 + 3s + 2)")
    1 + 3/(s + 1) + 2/(s + 2)
    >>> partial_fractions("1/(s^2 + 4)").terms[0]
    Term(pole=2*I, power=1, residue=-I/4)
    """
    G = as_transfer(G) if tol is None else merge_nearby(as_transfer(G), read_tolerance(tol))
    ratio, variable = single_ratio(G, "partial_fractions"), frequency_variable(G.dt)
    expansion = Denominator(ratio.den).expand(ratio.num)
    terms = [
        Term(as_result(value, G.decimal), j + 1, as_result(pole.root.numbers(c)[member], G.decimal))
        for pole in expansion.poles
        for member, value in enumerate(pole.root.numbers(pole.root.theta))
        for j, c in reversed(list(enumerate(pole.residues)))
    ]
    fractions = [
        part for pole in expansion.poles for part in real_fractions(pole, variable) if part[0] != 0
    ]
    direct = as_result(S(expansion.direct.expression(variable)), G.decimal)
    return PartialFractions(direct, tuple(terms), tuple(fractions), G.decimal)
