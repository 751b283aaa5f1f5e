"""The working of the forward transforms and of the limit theorems."""

from itertools import chain, count
from typing import Any

from sympy import Expr, ImmutableMatrix, S, cos, exp, sin
from sympy.core.function import AppliedUndef

from lssc.algebra.exact_input import Reader, nested
from lssc.algebra.text.symbols import k, s, t, z
from lssc.algebra.working import Working
from lssc.display.derivations.closing_checks import just_after
from lssc.display.derivations.steps import Line
from lssc.display.derivations.terms import Term, advanced, at, named, product, total
from lssc.display.derivations.transforms.inversion import lag
from lssc.display.derivations.writer import Board
from lssc.errors import LsscError
from lssc.models.time_base import read_dt
from lssc.theory.responses.inputs import read_signal
from lssc.theory.transforms import laplace_and_z, limit_theorems
from lssc.theory.transforms.piecewise import ALWAYS, split_gates
from lssc.theory.transforms.table import Shape, delayed_transforms, table_entry
from lssc.theory.transforms.z_properties import is_general


def _signal_of(shape: Shape, discrete: bool) -> Expr:
    time = k if discrete else t
    growth = shape.growth**k if discrete else exp(shape.growth * t)
    return time**shape.power * growth * (sin if shape.sine else cos)(shape.frequency * time)


def _free_letter(f: Expr) -> str:
    """Return a name for the whole sequence that none of its parts has, nor their transforms."""
    taken = {x.name.lower() for x in (*f.atoms(AppliedUndef), *f.free_symbols)}
    return next(
        x for x in chain("fgy", (f"f_{{{i}}}" for i in count(1))) if named(x).text not in taken
    )


def _switched_on(board: Board, delay: Expr, part: Expr) -> list[Term]:
    """Return the line that writes a part in the time since its delay."""
    later = board.value(board.time + delay)
    return [
        advanced(board.value(part), board.time, later),
        board.value(part.subs(board.time, later.operands[0]).expand()),
    ]


def _by_table(board: Board, f: Expr, result: Expr, working: Working) -> None:
    shapes = dict.fromkeys(shape for note in working.all("shapes") for shape in note.shapes)
    groups = delayed_transforms(f, board.time)
    if any(delay != 0 for delay in groups):
        board.say(
            "delays",
            "Write each part that is switched on late in the time since it began. Its delay "
            f"then becomes a factor {named('z^{-d}' if board.discrete else 'e^{-ds}')}.",
            *(
                _switched_on(board, gate.at, part)
                for gate, part in split_gates(f, board.time).items()
                if gate.order is None and gate.at != 0 and gate != ALWAYS
            ),
        )
    if shapes:
        rule = "-z\\,d/dz" if board.discrete else "-d/ds"
        weighted = f" Each factor {board.value(board.time)} applies {named(rule)}." * any(
            x.power for x in shapes
        )
        lines = (
            Line(
                (
                    board.value(_signal_of(x, board.discrete)),
                    board.value(table_entry(x, board.discrete)),
                ),
                "→",
            )
            for x in shapes
        )
        board.say("table", f"These entries of the table are needed.{weighted}", *lines)
    parts = [product([lag(board, delay), board.value(part)]) for delay, part in groups.items()]
    F = board.function("F", result)
    board.say(
        "result",
        "The transform is linear: weight the entries, add them, and tidy.",
        [F[0], total(parts), F[1]],
    )


def laplace_transform(given: Any, result: Expr, working: Working) -> Board:
    reader = Reader()
    f = read_signal(reader, given.f, None)
    board = Board("Laplace transform", None, reader.decimal)
    board.say("start", "Start from the signal.", board.signal("f", f))
    _by_table(board, f, result, working)
    try:
        limit = limit_theorems.initial_value(result)
    except LsscError:
        board.say(
            "check",
            "Check by inverting.",
            Line(
                (board.value(result), board.value(laplace_and_z.inverse_laplace_transform(result))),
                "↔",
            ),
        )
        return board
    smooth = just_after(f, t, S.Zero)
    board.say(
        "check",
        f"Check: for large {board.s}, {named('sF(s)')} tends to {board.value(limit)}, which must "
        "be the first value.",
        [
            named("f(0^+)", at(board.value(smooth), t, board.value(0))),
            board.worked(smooth.subs(t, 0)),
            board.value(limit),
        ],
    )
    return board


def z_transform(given: Any, result: Expr, working: Working) -> Board:
    reader = Reader()
    if isinstance(nested(given.f), list):
        samples = reader.vector(given.f, "f")
        board = Board("z-transform", S.One, reader.decimal)
        terms = (product([board.value(x), lag(board, S(i))]) for i, x in enumerate(samples))
        board.say(
            "result",
            f"Weight the sample {named('f[k]')} by {named('z^{-k}')}, and add.",
            [named("F(z)", result), total(terms)],
        )
        board.say(
            "check",
            f"Check: at {named('z = 1')} this is the sum of the samples.",
            [at(board.value(result), z, board.value(1)), board.worked(sum(samples))],
        )
        return board
    f = read_signal(reader, given.f, read_dt(given.T, "T"))
    board = Board("z-transform", S.One, reader.decimal)
    letter = _free_letter(f) if is_general(f) else "f"
    board.say("start", "Start from the sequence.", board.signal(letter, f))
    if is_general(f):
        board.say(
            "result",
            f"Use the properties. A delay of one step is a factor {named('z^{-1}')}, an advance is "
            f"a factor {board.s} less the samples that it pushes out, a factor {named('a^k')} "
            f"turns {board.s} into {named('z/a')}, and a convolution becomes a product.",
            board.function(letter.upper(), result),
        )
        return board
    _by_table(board, f, result, working)
    # The zeros before a long delay would agree with almost any result.
    delay = min((int(d) for d in delayed_transforms(f, k) if d.is_Integer), default=0)
    first = delay * (delay > 2)
    try:
        divided = laplace_and_z.inverse_z_transform(result, terms=first + 4)[first:]
    except LsscError:
        board.say(
            "check",
            "Check by inverting.",
            Line(
                (board.value(result), board.value(laplace_and_z.inverse_z_transform(result))), "↔"
            ),
        )
        return board
    sampled = f.replace(
        lambda x: x.func.__name__ == "Heaviside", lambda x: x.func(x.args[0], int(x.args[1] != 0))
    )
    board.say(
        "check",
        f"Check: long division gives {f'{first} zeros and then ' * bool(first)}"
        f"{board.value(ImmutableMatrix([divided]))}, which must be the first samples.",
        *(
            [named(f"f[{i}]", at(board.value(sampled), k, board.value(i))), board.worked(x)]
            for i, x in enumerate(divided, first)
        ),
    )
    return board


def _theorem(title: str, given: Any) -> tuple[Board, Expr, Expr]:
    reader = Reader()
    F, variable = laplace_and_z.read_transform(reader, given.F, None)
    board = Board(title, None if variable == s else S.One, reader.decimal)
    board.say("start", "Start from the transform.", board.function("F", F))
    invert = (
        laplace_and_z.inverse_z_transform
        if board.discrete
        else laplace_and_z.inverse_laplace_transform
    )
    return board, F, invert(F)


def initial_value(given: Any, result: Expr, working: Working) -> Board:
    board, _, f = _theorem("Initial value", given)
    label, limit = ("f[0]", "F(z)") if board.discrete else ("f(0^+)", "sF(s)")
    board.say(
        "result",
        f"The first value is what {named(limit)} tends to as {board.s} grows. Only the leading "
        "coefficients above and below the bar are left, and a delayed part vanishes.",
        board.define(label, result),
    )
    first = f if board.discrete else just_after(f, t, S.Zero)
    board.say(
        "check",
        "Check with the signal itself.",
        [
            at(board.value(first), board.time, board.value(0)),
            board.worked(first.subs(board.time, 0)),
            board.value(result),
        ],
    )
    return board


def final_value(given: Any, result: Expr, working: Working) -> Board:
    board, F, f = _theorem("Final value", given)
    point = S(int(board.discrete))
    region = "inside the unit circle" if board.discrete else "left of the imaginary axis"
    factor = board.value(board.variable - point)
    board.say(
        "condition",
        f"The theorem applies, because every pole of {factor * named(f'F({board.variable})')} "
        f"lies {region}.",
    )
    label = r"f[\infty]" if board.discrete else r"f(\infty)"
    lasting = at(factor * board.value(F), board.variable, board.value(point))
    board.say(
        "result",
        f"Multiply by {factor}, cancel, and put in {board.value(point)}.",
        [named(label, result), lasting, board.value(result)],
    )
    board.say(
        "check",
        f"Check with the signal itself: all but {board.value(result)} dies away.",
        board.signal("f", f),
    )
    return board
