"""Continuous and discrete time."""

import re
from collections.abc import Iterable
from typing import Any

from sympy import Expr, Float, S, Symbol

from lssc.algebra.exact_input import Reader
from lssc.algebra.text.printing import to_latex, to_text
from lssc.algebra.text.symbols import k, s, symbols_of, t, z
from lssc.algebra.text.tokens import normalized
from lssc.errors import LsscValueError


def read_dt(value: Any, name: str = "dt") -> Expr | None:
    """Read a time base. A float stays a Float, so that it equals what was given."""
    if value is None:
        return None
    if value is True:
        return S.One
    if name == "dt" and type(value) is int and value == 0:
        raise LsscValueError("dt is 0, but a period must be positive. Continuous time is dt=None.")
    reader = Reader()
    period = reader.period(value, name)
    if clash := {x.name for x in period.free_symbols} & {"s", "z", "t", "k"}:
        raise LsscValueError(f"{name} holds {min(clash)}, which is a variable: call the period T.")
    return Float(float(period)) if reader.decimal and period.is_number else period


def exact_period(dt: Expr) -> Expr:
    return Reader().number(repr(float(dt)), "dt") if dt.is_Float else dt


def same_time(a: Expr | None, b: Expr | None) -> bool:
    if a is None or b is None:
        return a is b
    return str(exact_period(a)) == str(exact_period(b))


def time_name(dt: Expr | None) -> str:
    return "continuous" if dt is None else f"discrete with dt = {to_text(dt)}"


def shared_time(a: Expr | None, b: Expr | None) -> Expr | None:
    """Return the time base of two models, which must agree."""
    if not same_time(a, b):
        remedy = "Discretize the continuous one first." if None in (a, b) else "Use one period."
        raise LsscValueError(
            f"One model is {time_name(a)} and the other is {time_name(b)}: "
            f"they need the same time base. {remedy}"
        )
    return a


def period_note(dt: Expr | None, tex: bool) -> str:
    """Return the remark that follows a discrete model, unless its period is 1."""
    if dt is None or dt == 1:
        return ""
    if tex:
        return rf"\qquad (\text{{period }} {to_latex(dt)})"
    return f"   (dt = {to_text(dt)})"


def frequency_variable(dt: Expr | None) -> Symbol:
    return s if dt is None else z


def time_variable(dt: Expr | None) -> Symbol:
    return t if dt is None else k


def variable_in(entries: Iterable[Any]) -> Symbol | None:
    """Return s or z, whichever the unread entries are written in."""
    plain: set[str] = set()
    glued: set[str] = set()
    for entry in entries:
        if isinstance(entry, str):
            names = re.findall(r"[A-Za-z][A-Za-z0-9_]*", normalized(entry))
            plain.update(names)
            glued.update(name[-1] for name in names if re.fullmatch(r"[A-Za-z]\d*[sz]", name))
        elif isinstance(entry, Expr):
            plain.update(symbol.name for symbol in entry.free_symbols)
    if {"s", "z"} <= plain:
        raise LsscValueError(
            "Both s and z appear, which mixes continuous and discrete time. Use only one."
        )
    if capitals := {"S", "Z"} & plain if not {"s", "z"} & (plain | glued) else None:
        name = min(capitals)
        raise LsscValueError(f"The variable is written {name}, but must be a small {name.lower()}.")
    return next((x for names in (plain, glued) for x in (s, z) if x.name in names), None)


def time_base_for(variable: Symbol | None, dt: Expr | None) -> Expr | None:
    """Return the time base of a model in this variable: z alone means dt = 1."""
    if variable == s and dt is not None:
        raise LsscValueError(
            f"The model is in s, which is continuous time, but dt is {to_text(dt)}. "
            "Write it in z, or leave dt out and call discretize."
        )
    return S.One if variable == z and dt is None else dt


def require_constant(values: Iterable[Expr], name: str, *banned: Symbol) -> None:
    """Refuse coefficients that hold one of the variables."""
    found = {x.name for x in symbols_of(values)} & {x.name for x in banned}
    if found:
        varying = " For a time-varying model use lssc.recursion." if found & {"t", "k"} else ""
        raise LsscValueError(
            f"{name} holds the variable {min(found)}, but must hold constants.{varying}"
        )
