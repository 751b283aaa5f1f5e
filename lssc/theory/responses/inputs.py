"""Reading the input and the initial state of a run."""

import re
from typing import Any

from sympy import DiracDelta, Expr, Heaviside, KroneckerDelta, S, Symbol

from lssc.algebra.exact_input import Reader, nested
from lssc.algebra.text.indices import hides, inner_names, relettered, require_parted
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import by_name, k, s, symbols_of, t, z
from lssc.algebra.text.tokens import GREEK, normalized
from lssc.errors import LsscTypeError, LsscValueError
from lssc.models.base import Model
from lssc.models.equations import Equation, parts, weights
from lssc.models.recursions import Recursion, parameters
from lssc.models.state_space import StateSpace, entries
from lssc.models.time_base import exact_period, require_constant, time_variable
from lssc.theory.realization.recovery import as_model

NAMES = ("step", "impulse", "ramp")


def in_own_time(u: Any, model: Any) -> Any:
    """Write an unread input in k or t, if the model is an equation in another letter."""
    if isinstance(model, str) and "=" in model:
        model = as_model(model)
    if not isinstance(model, Equation) or model.index == (variable := time_variable(model.dt)).name:
        return u
    known = parameter_names(model)
    u = relettered(u, model.index, variable, known)
    for signal in u if isinstance(u, list) else [u]:
        if isinstance(signal, str) and not isinstance(nested(signal), list) and "(" in signal:
            require_parted(Reader().number(signal, "u", variable), model.index, known)
    return u


def parameter_names(model: Model | None) -> set[str]:
    """Return the names that the model shows to be constants."""
    if isinstance(model, Equation):
        values = [*weights(model), parts(model)[2]]
    elif isinstance(model, StateSpace):
        values = entries(model)
    else:
        values = list(parameters(model)) if isinstance(model, Recursion) else []
    return {x.name for x in symbols_of(values)} - {"k", "t"}


def _other_index(signal: Expr, given: Any, discrete: bool, known: set[str]) -> str | None:
    """Return the letter of a formula without k or t that seems to be a sequence all the same."""
    inner = inner_names(signal)
    if found := inner & {"n", "k"}:
        return min(found)
    if not discrete:
        return None
    names = {x.name for x in signal.free_symbols if isinstance(x, Symbol)} - known
    if "n" in names or any(hides(name, "n") for name in inner - known):
        return "n"
    # These letters are also common parameters, so a mere multiple of one is a constant.
    for letter in sorted(names & {"m", "i", "j"}):
        if letter in inner or (names == {letter} and not signal.as_coeff_Mul()[1].is_Symbol):
            return letter
    # The parser has taken an i for the imaginary unit.
    raised = isinstance(given, str) and re.search(
        r"(?<!e)\^\(?-?i\b|\bi\^|[a-z][(\[]i\b", normalized(given)
    )
    return "i" if raised else None


def read_signal(
    reader: Reader,
    given: Any,
    dt: Expr | None,
    start: Expr = S.Zero,
    name: str = "u",
    model: Model | None = None,
) -> Expr:
    """Read one signal, in t or k. A named one begins at the start; one in t is sampled at kT."""
    variable = time_variable(dt)
    if isinstance(given, str) and (word := given.strip().lower()) in NAMES:
        if word == "impulse":
            return DiracDelta(t - start) if dt is None else KroneckerDelta(k, start)
        return Heaviside(variable - start, 1) * (variable - start if word == "ramp" else 1)
    word = given.strip().lower() if isinstance(given, str) else ""
    if word in ("u", "delta", "δ") or (word.isalpha() and len(word) > 3 and word not in GREEK):
        raise LsscValueError(
            f"{name} is {given!r}, but must be 'step', 'impulse', 'ramp' or a formula."
        )
    if callable(given) and not isinstance(given, Expr):
        raise LsscTypeError(
            f"{name} is a Python function, but an exact result needs a formula such as "
            f"'sin({variable})'. For a function use lssc.simulate."
        )
    signal = reader.number(0 if given is None else given, name, variable)
    if dt is not None and isinstance(given, str) and not signal.has(k):
        signal = reader.number(given, name, t)
    signal = by_name(signal, s, z, t)
    if signal.has(s, z):
        raise LsscValueError(
            f"{name} is {to_text(signal)}, a transform, but must be a function of {variable}. "
            "Invert it first."
        )
    if not signal.has(t, variable):
        if letter := _other_index(signal, given, dt is not None, parameter_names(model)):
            written = given if isinstance(given, str) else to_text(signal)
            raise LsscValueError(
                f"{name} is {written}, which looks like a sequence in {letter}, "
                f"but time here is {variable}: write it in {variable}."
            )
    if dt is not None and signal.has(t):
        reader.decimal |= bool(dt.is_Float)
        return signal.xreplace({t: k * exact_period(dt)})
    return signal


def per_input(given: Any, count: int) -> list[Any]:
    """Return one unread signal for each input."""
    listed = nested(given)
    if not isinstance(listed, list):
        if count > 1 and not (given is None or (not callable(given) and given == 0)):
            raise LsscValueError(
                f"The model has {count} inputs, but one signal arrived. Give a list with one for "
                f"each input, such as {['step'] + [0] * (count - 1)}."
            )
        return [given] * count
    if len(listed) != count:
        raise LsscValueError(
            f"u has {len(listed)} entries, but the model has {count} "
            f"input{'s' * (count != 1)}: give one signal for each. For samples use lssc.simulate."
        )
    return [row[0] if isinstance(row, list) and len(row) == 1 else row for row in listed]


def read_state(reader: Reader, given: Any, order: int) -> list[Expr]:
    """Read x0. Nothing, or a lone 0, is the state of rest."""
    values = [S.Zero] if given is None else reader.vector(given, "x0")
    if values == [0] and not isinstance(nested(given), list):
        return values * order
    if len(values) != order:
        raise LsscValueError(
            f"x0 has {len(values)} {'entry' if len(values) == 1 else 'entries'}, but the model "
            f"has {order} state{'s' * (order != 1)}: x0 needs one entry for each state."
        )
    require_constant(values, "x0", s, z, t)
    return values


def require_free_index(values: list[Expr], dt: Expr | None) -> None:
    """Refuse a parameter that a discrete closed form would confuse with its index."""
    if dt is not None and any(x.name == "k" for value in values for x in value.free_symbols):
        raise LsscValueError(
            "The model has a parameter k, which in discrete time is the index. "
            "Rename it first, as in model.subs(k='K')."
        )
