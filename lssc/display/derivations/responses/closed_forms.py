"""The working of responses, and of solving equations."""

from typing import Any

from sympy import Expr, Heaviside, ImmutableMatrix, S

from lssc.algebra.field import as_array
from lssc.algebra.rational_functions import Ratio
from lssc.algebra.text.symbols import k, t
from lssc.algebra.working import Working
from lssc.display.derivations.closing_checks import column, just_after
from lssc.display.derivations.realization.recovery import resolvent_steps
from lssc.display.derivations.steps import Line
from lssc.display.derivations.terms import PRODUCT, Term, at, derivative, named, product, total
from lssc.display.derivations.transforms.inversion import invert_all, invert_part, lag
from lssc.display.derivations.writer import Board
from lssc.models.equations import signal_name
from lssc.models.state_space import exact, from_arrays
from lssc.theory.realization.realizing import as_state_space
from lssc.theory.transforms.laplace_and_z import laplace_transform, z_transform


def _scalar(matrix: ImmutableMatrix) -> Any:
    return matrix[0, 0] if matrix.shape == (1, 1) else matrix


def _transformed(board: Board, result: Any, working: Working) -> None:
    note, n = working.last("numerators"), result.system.order
    field, (A, both, read_out, direct) = note.field, note.model
    if result.backward:
        reverse = from_arrays(
            field, [A, both[:, :-1], read_out[n:], direct[n:, :-1]], result.system.dt
        )
        extra = " Its inputs are the previous sample and the present one." * board.discrete
        board.show(
            "time reversal",
            f"Count time backwards from the start. In that time the model is this one.{extra}",
            reverse,
        )
    elif result.start != 0:
        board.say(
            "time shift",
            f"Count time from the start, {board.value(result.start)}, and shift back at the end.",
        )
    B, x0 = named("B", field.matrix(both[:, :-1])), named("x_0", field.matrix(both[:, -1:]))
    C, D = named("C", field.matrix(read_out[n:])), named("D", field.matrix(direct[n:, :-1]))
    if n:
        shifted, _adjugate = resolvent_steps(board, field, A, note.determinant)
    expansions = {id(x.expansion): x for x in working.all("expansion")}
    for part in working.all("forced"):
        notes = [expansions[id(expansion)] for expansion in part.expansions]
        if not any(x.numerator for x in notes):
            continue
        scale = note.determinant.like([1]).shifted(board.discrete)
        found = [Ratio(x.numerator * scale, x.denominator.polynomial).cancelled() for x in notes]
        inputs, drive = part.inputs[:-1], []
        U = board.function(
            "U", board.ratios(as_array(inputs, (len(inputs), 1))) if inputs else board.value(0)
        )
        if part.delay == 0 and any(both[:, -1]):
            drive.append(board.s * x0 if board.discrete else x0)
        drive += [B * U[0]] * any(inputs)
        if any(inputs):
            late = (
                f"that begins {board.value(part.delay)} after the start, as if it began at once"
                if part.delay != 0
                else ""
            )
            board.say(
                "input transform",
                f"Transform the {'part of the ' * bool(late)}input {late}".strip() + ".",
                U,
            )
        outputs = [D * U[0]] * (any(inputs) and any(direct.flat))
        if n and drive:
            X = board.function("X", board.ratios(as_array(found[:n], (n, 1))))
            board.say(
                "state transform",
                "Transform the state equation, and solve it for the state.",
                [X[0], shifted**-1 * total(drive), X[1]],
            )
            outputs.insert(0, C * X[0])
        if found[n:]:
            Y = board.function("Y", board.ratios(as_array(found[n:], (len(found) - n, 1))))
            board.say(
                "output transform", "The output equation then gives", [Y[0], total(outputs), Y[1]]
            )
        letter, wanted = ("Y", notes[n:]) if found[n:] else ("X", notes)
        for i, entry in enumerate(wanted, 1):
            if entry.numerator:
                invert_part(board, letter + f"_{{{i}}}" * (len(wanted) > 1), entry)


def response(given: Any, result: Any, working: Working) -> Board:
    system, start = result.system, result.start
    board = Board("Response", system.dt, result.decimal)
    _A, _B, _, _ = board.show("start", "Start from the model.", system)
    u = (
        result.u.xreplace({Heaviside(board.time - start, 1): S.One})
        if not result.backward
        else result.u
    )
    x0 = board.define("x_0", column(result._problem.x0))
    board.say(
        "input",
        "The input and the initial state are",
        *[board.signal("u", _scalar(u))] * bool(len(u)),
        *[x0] * bool(system.order),
    )
    if len(working.all("numerators")) == 1:
        _transformed(board, result, working)
    else:
        board.say(
            "superposition",
            "The model is linear: find the response to the input, and to each state by itself, "
            "and weight them by the initial values.",
        )
    lines = [board.signal(x, _scalar(m)) for x, m in (("y", result.y), ("x", result.x)) if len(m)]
    shifted = " Shift each part to the time at which it begins." * (
        start != 0 or len(working.all("forced")) > 1
    )
    board.say(
        "result",
        f"Add the terms.{shifted}" + " The states follow in the same way." * (len(lines) > 1),
        *lines,
    )
    if not system.order:
        board.say("check", "Check: with no state, the output is only the input times the gain.")
        return board
    a, b = exact(system)[:2]
    if board.discrete:
        first = start - int(result.backward)
        now, after = (result.x.subs(k, first + i) for i in (0, 1))
        level = u.replace(Heaviside, lambda x, _: Heaviside(x, 1)).subs(k, first)
        labels = [f"x[{board.value(first + i).text}]" for i in (0, 1)]
        left, value = at(board.value(result.x), k, board.value(first + 1)), after
    else:
        smooth = just_after(result.x, t, start, result.backward)
        now, value = smooth.subs(t, start), smooth.diff(t).subs(t, start)
        level, side = (
            just_after(u, t, start, result.backward).subs(t, start),
            "^-" if result.backward else "^+",
        )
        labels = [f"{x}({board.value(start).text}{side})" for x in ("x", r"\dot{x}")]
        left = at(derivative(board.value(smooth), t), t, board.value(start))
    state, drive = board.worked(now), board.worked(level)
    numbers = board.value(a) * state + board.value(b) * drive if len(u) else board.value(a) * state
    board.say(
        "check",
        "Check that the formula obeys the state equation at the start.",
        board.define(labels[0], state),
        [named(labels[1], left), board.worked(value)],
        [numbers, board.worked(a * now + b * level)],
    )
    return board


def _written(equation: Any) -> Term:
    return Term(equation._tex(), equation._text(), PRODUCT, "name", (None,))


def solve(given: Any, result: Expr, working: Working) -> Board:
    note = working.last("equation")
    problem, a, field = note.problem, note.operator, note.operator.field
    equation, name = problem.equation, problem.equation.output
    board = Board("Solving the equation", equation.dt, problem.decimal)
    start = problem.conditions.time
    letter = name.upper() if len(name) == 1 else "Y"
    tex, *names = (signal_name(x, 0, False, True) for x in (name, *equation.inputs))
    inputs = [board.signal(x, u) for x, u in zip(names, problem.inputs, strict=True)]
    board.say(
        "start",
        f"The equation is {_written(equation)}"
        + ", with the input" * bool(inputs)
        + "." * (not inputs),
        *inputs,
    )
    side = "^+" if problem.conditions.after else "^-"
    labels = [
        f"{tex}[{i}]"
        if board.discrete
        else f"{signal_name(name, i, False, True)}({board.value(start).text}{side})"
        for i in range(a.degree)
    ]
    values = [field.expression(x) for x in note.values] or [S.Zero] * a.degree
    known = [board.define(label, value) for label, value in zip(labels, values, strict=True)]
    if board.discrete and sorted(problem.values) != list(range(a.degree)):
        source = ", ".join(
            f"{named(f'{tex}[{i}]')} = {board.value(x)}" for i, x in sorted(problem.values.items())
        )
        board.say(
            "initial values",
            "The transform needs the values from index 0 on. Run the equation from "
            f"{source or 'rest'} to get them.",
            *known,
        )
    elif known:
        board.say(
            "initial values",
            "The initial values are"
            if start == 0
            else f"Count time from {board.value(start)}, where the values are",
            *known,
        )
    if problem.early:
        board.say(
            "early values",
            "The oldest values belong to poles at 0. They are put back at the end, as impulses.",
        )
    if start == 0 and any(u != 0 for u in problem.inputs):
        transform = z_transform if board.discrete else laplace_transform
        pairs = (Line((board.value(u), board.value(transform(u))), "→") for u in problem.inputs)
        if board.discrete:
            remark = (
                "Its shifts follow the same rule as the output's, and it is zero before index 0."
            )
        elif problem.conditions.after:
            remark = (
                "The values hold just after 0, so each derivative of it loses its value there too."
            )
        else:
            remark = "It is zero just before 0, so its derivatives bring no initial values."
        board.say("input transform", f"Transform the input. {remark}", *pairs)
    right = total(product([lag(board, delay), board.ratio(F)]) for delay, F in note.right.items())
    whole = (right + board.ratio(note.start)) / board.polynomial(a)
    Y = board.function(letter, whole)
    terms = []
    for order in range(a.degree, -1, -1):
        powers = (board.variable ** (order - j - (not board.discrete)) for j in range(order))
        lost = [
            product([board.value(-value), board.value(power)])
            for value, power in zip(values, powers, strict=False)
        ]
        terms.append(
            product(
                [
                    board.value(field.expression(a[order])),
                    total([product([board.value(board.variable**order), Y[0]]), *lost]),
                ]
            )
        )
    rule = (
        "An advance is a factor {} less the samples that it pushes out"
        if board.discrete
        else "A derivative is a factor {} less the initial value"
    )
    oldest = problem.left[-1][0] * board.discrete
    shift = f"Shift the index so that the oldest output is {named(tex + '[k]')}. " * bool(oldest)
    board.say(
        "equation transform",
        f"{shift}Transform both sides. {rule.format(board.s)}.",
        [total(terms), right],
    )
    parts = [part for part in working.all("inversion") if part.ratio]
    tidy = total(product([lag(board, part.delay), board.ratio(part.ratio)]) for part in parts)
    board.say("output transform", f"Collect the terms in {Y[0]}, and divide.", [*Y, tidy])
    invert_all(board, letter, Y, working)
    y = board.signal(tex, result)
    board.say(
        "result", "Add the terms" + ", and shift back." if start != 0 else "Add the terms.", y
    )
    if board.discrete:
        try:
            found, samples = problem.samples(a.degree + 2)
        except ValueError:
            return board
        wanted = [found.expression(x) for x in samples]
        board.say(
            "check",
            "Check the formula against the recursion, which gives "
            f"{board.value(ImmutableMatrix([wanted]))}.",
            *(
                [
                    named(f"{tex}[{i}]", at(y[1], k, board.value(i))),
                    board.worked(result.subs(k, i)),
                    board.value(x),
                ]
                for i, x in enumerate(wanted)
            ),
        )
        return board
    smooth = just_after(result, t, start)
    left = total(
        product(
            [
                board.value(c),
                named(
                    signal_name(name, order, False, True), derivative(board.value(smooth), t, order)
                ),
            ]
        )
        for order, c in problem.left
    )
    drive = just_after(S(problem.forcing), t, start) + sum(
        c * just_after(u, t, start).diff(t, order)
        for (_, terms_of), u in zip(problem.right, problem.inputs, strict=True)
        for order, c in terms_of
    )
    board.say(
        "check",
        "Check: just after the start, the formula makes the left side equal to the right. It "
        "starts "
        "from the given values, unless a jump or an impulse in the input has moved them.",
        [left, board.value(S(drive).expand())],
        *(
            [
                named(
                    label.replace("^-", "^+"),
                    at(derivative(board.value(smooth), t, i), t, board.value(start)),
                ),
                board.worked(smooth.diff(t, i).subs(t, start)),
            ]
            for i, label in enumerate(labels)
        ),
    )
    return board


def initial_state(given: Any, result: ImmutableMatrix, working: Working) -> Board:
    system, note = as_state_space(given.system), working.last("state")
    board = Board("The initial state", system.dt, note.field.decimal)
    board.show("start", "Start from the model.", system)
    earliest = board.define(
        f"x[{note.first}]" if board.discrete else "x_0",
        note.field.matrix(working.last("earliest").state),
    )
    seen, sides = board.array(note.field, note.seen), board.array(note.field, note.sides)
    each = "step later" if board.discrete else "derivative"
    board.say(
        "equations",
        f"The output is {named('Cx')}, and each {each} puts in one more factor {named('A')}. Take "
        "away what the input adds; the given values then make linear equations for the state.",
        [seen * earliest[0], sides],
    )
    board.say("solution", "Solve them.", earliest)
    if note.first:
        board.say(
            "result",
            "Run on to index 0, with the input still off.",
            [
                named("x[0]", result),
                named("A", exact(system)[0]) ** -note.first * earliest[0],
                board.value(result),
            ],
        )
    board.say(
        "check",
        "Check by putting the state back in.",
        [seen * earliest[1], board.worked(seen.operands[0] * earliest[1].operands[0]), sides],
    )
    return board
