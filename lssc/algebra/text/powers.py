"""Results that print (1/2)ᵏ as such.

In any product SymPy turns (1/2)ᵏ into 2⁻ᵏ, which hides the pole. A result keeps that form, so that
it equals what its user types, and only its outermost node is of a class that prints it otherwise.
"""

from typing import Any

from sympy import Add, Basic, Expr, Mul, Pow, Symbol, UnevaluatedExpr

from lssc.algebra.text.symbols import k, s, t, z


def hides_pole(base: Expr, exponent: Expr) -> bool:
    """Say whether a power is of the form 2⁻ᵏ, or 2⁻ⁿ after n steps."""
    if not (base.is_Integer and base > 1) or exponent.is_number or exponent.has(s, t, z):
        return False
    return bool(
        exponent.diff(k).is_negative if exponent.has(k) else exponent.could_extract_minus_sign()
    )


def _is_decaying(part: Basic) -> bool:
    if not part.is_Pow or not part.base.is_Rational:
        return False
    return hides_pole(*part.args) or (part.base.p == 1 and not part.exp.is_number)


class _Base(UnevaluatedExpr):
    """A fraction that no power inverts, and that stands where a number would in a product."""

    is_commutative = True

    def _pretty(self, printer: Any) -> Any:
        return printer._print(Symbol(f"({self.args[0]})"))

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return 1, 1, cls.__name__


def _held(power: Pow) -> Expr:
    base, exponent = (1 / power.base, -power.exp) if power.base.is_Integer else power.args
    return Pow(_Base(base), exponent)


class _ShowsPoles:
    """Equals, hashes, sorts and pickles as the plain node does. Operations give plain nodes."""

    __slots__ = ()
    func: Any
    args: tuple[Expr, ...]

    def _plain(self) -> Expr:
        return self.func(*self.args, evaluate=False)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, self.func):
            return bool(self.args == other.args)
        return bool(self._plain() == other)

    def __hash__(self) -> int:
        return hash(self._plain())

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return showing_poles, (self._plain(),)

    def _sympystr(self, printer: Any) -> Any:
        plain = self._plain()
        return printer._print(plain.xreplace({x: _held(x) for x in plain.find(_is_decaying)}))

    _latex = _pretty = _sympystr


# SymPy orders the terms of a sum by the names of their classes, so the names must stay.
_CLASSES = {
    kind: type(kind.__name__, (_ShowsPoles, kind), {"__slots__": (), "func": kind})
    for kind in (Add, Mul, Pow)
}


def showing_poles(value: Expr) -> Expr:
    """Return an equal value that SymPy's printers write with (1/2)ᵏ.

    Examples
    --------
    >>> showing_poles(3 / 2**k)
    3*(1/2)**k
    """
    if type(value) not in _CLASSES or not any(map(_is_decaying, value.atoms(Pow))):
        return value
    shown = Expr.__new__(_CLASSES[type(value)], *value.args)
    shown.is_commutative = value.is_commutative
    return shown
