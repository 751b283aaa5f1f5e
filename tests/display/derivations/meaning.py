"""Works out each side of a shown equation by itself, with SymPy and mpmath, at numerical points."""

import zlib

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

import lssc
from lssc.display.derivations.terms import Term

NEAR = sp.Rational(1, 10**25)


def _matrix(x):
    return x if isinstance(x, sp.MatrixBase) else sp.Matrix([[x]])


def _plain(x):
    return x[0, 0] if isinstance(x, sp.MatrixBase) and x.shape == (1, 1) else x


def _number(x):
    return x.evalf(90, maxn=200)


def meaning(term, point):
    return _plain(_meaning(term, point))


def _meaning(term, point):
    if not isinstance(term, Term):
        value = sp.sympify(term).replace(sp.DiracDelta, lambda x, order=0: sp.cos(x + order))
        value = value.replace(lambda x: isinstance(x, AppliedUndef), lambda x: sp.cos(x.args[0]))
        values = {x: point.get(x.name, parameter(x.name)) for x in value.free_symbols}
        return _number(value.xreplace(values))
    kind, operands = term.operation, term.operands
    if kind == "at":
        inner, variable, where = operands
        # Taken just beside the point, so that a factor which cancels there does no harm.
        exactly = variable.name == "k"
        place = where.operands[0].subs("k", point["k"]) if exactly else meaning(where, point) + NEAR
        return meaning(inner, point | {variable.name: place})
    if kind == "derivative":
        inner, variable, order = operands
        here, step = point[variable.name], NEAR**2 if order < 2 else NEAR / 10**3
        if order > 2:
            step = sp.Rational(1, 10**14)
        values = [
            meaning(inner, point | {variable.name: here + i * step}) for i in range(order + 1)
        ]
        terms = [(-1) ** (order - i) * sp.binomial(order, i) * x for i, x in enumerate(values)]
        return sum(terms[1:], terms[0]) / step**order
    if kind == "integral":
        inner, variable, upper = operands
        end = meaning(upper, point)
        nodes = mpmath.calculus.quadrature.GaussLegendre(mpmath.mp).calc_nodes(3, 80)
        terms = [
            sp.Float(w, 30)
            * meaning(inner, point | {variable.name: end * (sp.Float(x, 30) + 1) / 2})
            for x, w in nodes
        ]
        return sum(terms[1:], terms[0]) * end / 2
    if kind == "power":
        return meaning(operands[0], point) ** operands[1]
    values = [meaning(operand, point) for operand in operands]
    first, square = values[0], _matrix(values[0])
    return _expanded(
        {
            "value": lambda: first,
            "name": lambda: first,
            "negative": lambda: -first,
            "sum": lambda: sum(values[1:], first),
            "product": lambda: first * values[1],
            "quotient": lambda: first / values[1],
            "transpose": lambda: square.T,
            "det": lambda: square.det(method="berkowitz"),
            "adj": lambda: square.adjugate() if square.rows > 1 else sp.S.One,
            "rank": lambda: sp.Integer(_rank(square)),
            "Re": lambda: square.applyfunc(sp.re),
            "Im": lambda: square.applyfunc(sp.im),
            "row": lambda: sp.Matrix.hstack(*map(_matrix, values)),
            "column": lambda: sp.Matrix.vstack(*map(_matrix, values)),
        }[kind]()
    )


def _expanded(x):
    return _number(x.expand()) if x.has(sp.I) else x


def _rank(matrix):
    with mpmath.workdps(40):
        sizes = mpmath.svd(mpmath.matrix(matrix.evalf(40).tolist()), compute_uv=False)
    return sum(size > 1e-13 * max(sizes) for size in sizes)


def parameter(name):
    return sp.Rational(300 + zlib.crc32(name.encode()) % 600, 1000)


POINTS = [
    {"s": sp.Rational(29, 7), "z": sp.Rational(31, 7), "t": sp.Rational(7, 10), "k": sp.S(3)},
    {"s": sp.Rational(-13, 11), "z": sp.Rational(-5, 11), "t": sp.Rational(27, 10), "k": sp.S(0)},
]


def agree(a, b):
    a, b = _matrix(a), _matrix(b)
    if a.shape != b.shape:
        return not any(abs(x) > 1e-12 for x in [*a, *b]) and 1 in (len(a), len(b))
    scale = max([abs(x) for x in b] + [sp.S(1) / 100])
    return all(x == y or abs(x - y) <= 1e-9 * scale for x, y in zip(a, b, strict=True))


def holds(line):
    """Say whether a displayed line is true."""
    for point in POINTS:
        if line.relation in "↔→":
            F, f = line.terms[:: 1 if line.relation == "↔" else -1]
            forward = lssc.z_transform if "z" in F.text else lssc.laplace_transform
            signal = f.operands[0]
            forward = lssc.z_transform if signal.has(sp.KroneckerDelta) else forward
            values = [meaning(F, point), meaning(forward(signal), point)]
        else:
            values = [meaning(term, point) for term in line.terms]
        if line.relation == "<":
            return bool(values[0] < values[1])
        if line.relation == "÷":
            quotient, divisor, *rows = values
            steps = zip(rows[::2], rows[1::2], rows[2::2], strict=False)
            if not all(agree(before - taken, after) for before, taken, after in steps):
                return False
            values = [rows[0], quotient * divisor + rows[-1]]
        if not all(agree(value, values[0]) for value in values[1:]):
            return False
    return True
