"""The four variables, and matching symbols by name."""

from collections.abc import Iterable

from sympy import Basic, Dummy, Expr, Symbol

s = Symbol("s")
z = Symbol("z")
t = Symbol("t")
k = Symbol("k")


def by_name(expression: Expr, *wanted: Symbol) -> Expr:
    """Replace each symbol that has the name of a wanted one, whatever its assumptions."""
    names = {symbol.name: symbol for symbol in wanted}
    found = {x: names[x.name] for x in expression.atoms(Symbol) if x.name in names}
    return expression.xreplace(found) if found else expression


def symbols_of(values: Iterable[Basic]) -> set[Symbol]:
    """Return the free symbols of all the values."""
    return {symbol for value in values if not value.is_Number for symbol in value.free_symbols}


def listed(symbols: Iterable[object]) -> str:
    """Return the names in order, for a message."""
    return ", ".join(sorted(map(str, symbols)))


def assume_positive(expression: Expr) -> Expr:
    """Take each symbol of unknown sign as positive, to choose between equally valid forms."""
    unsigned = [x for x in expression.free_symbols if not (x.is_positive or x.is_nonpositive)]
    return expression.xreplace({x: Dummy(x.name, positive=True) for x in unsigned})


def assume_real(expression: Expr, positive: Iterable[Symbol] = ()) -> Expr:
    """Take each parameter of unknown sign as real and not zero, and the listed ones as positive."""
    names = {symbol.name for symbol in positive}
    unsigned = [x for x in expression.free_symbols if not (x.is_positive or x.is_nonpositive)]
    signs = {x: {"positive" if x.name in names else "nonzero": True} for x in unsigned}
    return expression.xreplace({x: Dummy(x.name, **sign) for x, sign in signs.items()})
