"""The working of a model's properties: its polynomials, poles, gain, ranks and stability."""

from typing import Any

from sympy import ImmutableMatrix, S, eye

from lssc.algebra.characteristic import characteristic
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.roots import roots_of
from lssc.algebra.text.symbols import symbols_of
from lssc.algebra.working import Working
from lssc.display.derivations.coordinates import eigenvalue_steps, krylov_term, trace_check
from lssc.display.derivations.realization.recovery import determinant_step, resolvent_steps
from lssc.display.derivations.steps import Line
from lssc.display.derivations.terms import applied, at, beside, named
from lssc.display.derivations.writer import Board
from lssc.models.state_space import StateSpace, exact, over_field
from lssc.models.transfer import ratios
from lssc.theory.coordinates.eigenstructure import eigenvalues
from lssc.theory.realization.realizing import as_system_or_matrix, realize
from lssc.theory.realization.recovery import transfer_function
from lssc.theory.structure.matrix_properties import tested_model
from lssc.theory.structure.poles_and_zeros import pole_polynomial, zero_polynomial


def _matrix(title: str, given: Any) -> tuple[Board, StateSpace, Any, Any, Polynomial]:
    system = as_system_or_matrix(given)
    board = Board(title, system.dt, system.decimal)
    board.say("start", "Start from", board.matrices(system)[0])
    field, (A,) = over_field(system, only="A")
    return board, system, field, A, characteristic(field, A)


def characteristic_polynomial(given: Any, result: Any, working: Working) -> Board:
    board, system, field, A, determinant = _matrix("Characteristic polynomial", given.system)
    determinant_step(board, field, A, determinant)
    _second_coefficient(board, system, determinant)
    return board


def _second_coefficient(board: Board, system: StateSpace, determinant: Polynomial) -> None:
    second = determinant.field.expression(determinant[system.order - 1])
    board.say(
        "check",
        "Check the polynomial: its second coefficient is minus the sum of the diagonal.",
        [-board.worked(exact(system)[0].trace()), board.value(second)],
    )


def adjugate(given: Any, result: Any, working: Working) -> Board:
    board, system, field, A, determinant = _matrix("Adjugate", given.system)
    shifted, _ = resolvent_steps(board, field, A, determinant)
    identity = named("I", eye(system.order))
    board.say(
        "check",
        "Check: a matrix times its adjugate is its determinant times the identity.",
        [shifted * board.value(result), board.polynomial(determinant) * identity],
    )
    return board


def resolvent(given: Any, result: Any, working: Working) -> Board:
    board, system, field, A, determinant = _matrix("Resolvent", given.system)
    shifted, found = resolvent_steps(board, field, A, determinant)
    board.say(
        "resolvent",
        "Divide the adjugate by the determinant, and cancel.",
        [shifted**-1, board.value(1) / board.polynomial(determinant) * found, board.value(result)],
    )
    board.say(
        "check",
        "Check by multiplying back.",
        [shifted * board.value(result), named("I", eye(system.order))],
    )
    return board


def _lowest_terms(title: str, model: Any) -> tuple[Board, Any, Any]:
    G = transfer_function(model)
    board = Board(title, G.dt, G.decimal)
    line = board.function("G", board.transfer(G))
    board.say("start", "Start from the transfer function, in lowest terms.", line)
    return board, G, line


def _roots(
    board: Board, sentence: str, letter: str, polynomial: Polynomial, values: list[Any]
) -> None:
    if not values:
        board.say("roots", f"{sentence} Here there are none.")
        return
    shown = board.polynomial(polynomial.monic())
    factors = board.factors((root, root.multiplicity) for root in roots_of(polynomial))
    board.say(
        "roots",
        sentence,
        [shown, factors],
        *(board.define(f"{letter}_{{{i}}}", x) for i, x in enumerate(values, 1)),
    )
    second = polynomial.field.expression(-polynomial.monic()[polynomial.degree - 1])
    board.say(
        "check",
        "Check: they add up to minus the second coefficient.",
        [
            named("+".join(f"{letter}_{{{i + 1}}}" for i in range(len(values))), sum(values)),
            board.value(second),
        ],
    )


def poles(given: Any, result: Any, working: Working) -> Board:
    board, G, _ = _lowest_terms("Poles", given.model)
    where = (
        "the denominator" if G.shape == (1, 1) else "the least common denominator of all its minors"
    )
    _roots(board, f"The poles are the roots of {where}.", "p", pole_polynomial(G), result)
    return board


def zeros(given: Any, result: Any, working: Working) -> Board:
    board, G, _ = _lowest_terms("Zeros", given.model)
    where = (
        "the numerator"
        if G.shape == (1, 1)
        else (
            "the factor that its largest minors share, once each is put over the polynomial of "
            "the poles"
        )
    )
    _roots(board, f"The zeros are the roots of {where}.", "z", zero_polynomial(*ratios(G)), result)
    return board


def dc_gain(given: Any, result: Any, working: Working) -> Board:
    board, G, line = _lowest_terms("DC gain", given.model)
    point = board.value(int(board.discrete))
    frequency = named(f"{board.variable} = {point.text}")
    if result.has(S.Infinity, S.NegativeInfinity, S.ComplexInfinity):
        board.say(
            "result",
            f"A constant input is the frequency {frequency}. There is a pole there, so the output "
            f"grows without bound, and the gain is {board.value(result)}.",
        )
        return board
    board.say(
        "result",
        f"A constant input is the frequency {frequency}, so put that in.",
        [at(line[1], board.variable, point), board.value(result)],
    )
    if (
        all(r.num.degree <= r.den.degree for r in ratios(G)[1].flat)
        and (system := realize(G, "minimal")).order
    ):
        A, B, C, D = (line[0] for line in board.matrices(system))
        board.say(
            "check",
            "Check with a state model that has come to rest under the input 1.",
            [C * board.shifted(A, system.order, point) ** -1 * B + D, board.value(result)],
        )
    return board


def time_constants(given: Any, result: Any, working: Working) -> Board:
    board, system, _ = eigenvalue_steps("Time constants", given.system)
    rule = named(
        r"\tau = -T/\mathrm{ln}|\lambda|" if board.discrete else r"\tau = -1/\mathrm{Re}\,\lambda"
    )
    board.say(
        "result",
        f"A mode shrinks by the factor {named('e')} in the time {rule}. A negative one belongs to "
        "a mode that grows.",
        *(board.define(rf"\tau_{{{i}}}", value) for i, value in enumerate(result, 1)),
    )
    trace_check(board, system, eigenvalues(system))
    return board


def _rank_test(given: Any, result: Any, seen: bool) -> Board:
    system = tested_model(given.system, *((given.C, "C") if seen else (given.B, "B")))
    board = Board("Observability" if seen else "Controllability", system.dt, system.decimal)
    A, B, C, _ = board.show("start", "Start from the model.", system)
    n, test = system.order, board.define(r"\mathcal{O}" if seen else r"\mathcal{C}", result.matrix)
    if not n:
        return board
    board.say(
        "matrix",
        f"Multiply by {A} again and again. By Cayley and Hamilton, powers past {n - 1} add "
        "nothing new.",
        [test[0], krylov_term(A, C if seen else B, n, seen), test[1]],
    )
    within = ", counting as zero what is within the tolerance" * bool(given.tol)
    word = "observable" if seen else "controllable"
    board.say(
        "rank",
        f"Eliminate to find the rank{within}. There are {n} states, so the model is "
        f"{'not ' * (not result)}{word}.",
        [applied("rank", test[0]), board.value(result.rank)],
    )
    if result:
        if result.matrix.is_square:
            board.say(
                "check",
                "Check: the determinant is not zero.",
                [applied("det", test[0]), board.worked(result.matrix.det(method="berkowitz"))],
            )
        return board
    lines = []
    for value in dict.fromkeys(result.hidden_modes):
        pencil = beside([board.shifted(A, n, board.value(value)), C if seen else B], stacked=seen)
        lines.append(Line((applied("rank", pencil), board.value(n)), "<"))
    hidden = ", ".join(f"{board.value(x)}" for x in result.hidden_modes)
    board.say(
        "check",
        f"The hidden mode has the eigenvalue {hidden}. Check: the rank falls short there."
        if len(result.hidden_modes) == 1
        else f"The hidden modes have eigenvalues {hidden}. Check: the rank falls short at each.",
        *lines,
    )
    return board


def controllability(given: Any, result: Any, working: Working) -> Board:
    return _rank_test(given, result, seen=False)


def observability(given: Any, result: Any, working: Working) -> Board:
    return _rank_test(given, result, seen=True)


def stability(given: Any, result: Any, working: Working) -> Board:
    system = as_system_or_matrix(given.model)
    region = "inside the unit circle" if system.dt is not None else "left of the imaginary axis"
    if symbols_of(exact(system)[0].flat()):
        board, _, field, A, determinant = _matrix("Stability", system)
        determinant_step(board, field, A, determinant)
        tables = {id(x.factor): x for x in working.all("routh")}.values()
        columns = {
            board.polynomial(
                x.factor
            ).text: f"{board.polynomial(x.factor)} has {board.value(ImmutableMatrix([x.column]))}"
            for x in tables
        }
        mapped = (
            f", after {named('z = (1 + w)/(1 - w)')} maps the disc to the half-plane"
            * board.discrete
        )
        needed = ", ".join(f"{board.value(condition)}" for condition in result.conditions)
        board.say(
            "Routh table",
            f"With symbols, use Routh's table on each factor{mapped}."
            + f" Down its first column, {' and '.join(columns.values())}." * bool(columns)
            + f" Its roots lie {region} if these are positive: {needed}." * bool(needed),
        )
    else:
        board, _, _ = eigenvalue_steps("Stability", system)
    if given.tol:
        board.say(
            "tolerance",
            "Count an eigenvalue within the tolerance of the boundary as on it, eigenvalues that "
            "close together as equal, and a zero that close to a pole as cancelling it.",
        )
    board.say(
        "internal stability",
        {
            "asymptotically stable": (
                f"Every eigenvalue lies {region}, so the model is asymptotically stable."
            ),
            "marginally stable": (
                "Some eigenvalues lie on the boundary and none beyond it. Each of those has a "
                "full set of eigenvectors, so the model is marginally stable."
            ),
            "unstable": (
                "An eigenvalue lies beyond the boundary, or lies on it and lacks an eigenvector, "
                "so the model is unstable."
            ),
            "undecided": "So stability depends on the parameters.",
        }[result.internal],
    )
    if all(system.shape):
        verdict = {
            True: f"all lie {region}, so a bounded input gives a bounded output",
            False: f"do not all lie {region}, so some bounded input gives an unbounded output",
            None: "depend on the parameters",
        }
        board.say(
            "input-output stability",
            "From input to output, only the poles that are left after cancelling count. They "
            f"{verdict[result.bibo]}.",
            board.function("G", board.transfer(transfer_function(system))),
        )
    if symbols_of(exact(system)[0].flat()):
        _second_coefficient(board, system, determinant)
    else:
        trace_check(board, system, eigenvalues(system))
    return board
