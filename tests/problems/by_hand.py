"""The catalogue's problems worked with a calculator, rounding after every step.

Nothing here uses lssc beyond reading the data of a variant. Each function yields the answers of
several routes. The other types have whole numbers throughout their working.
"""

import math

import numpy as np
import sympy as sp
from scipy import signal

import lssc


def r(x):
    return float(f"{float(x):.4g}")


def printed(values):
    """What MATLAB shows."""
    return np.round(np.array(values, float), 4).tolist()


def times(p, q):
    result = [0.0] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        for j, b in enumerate(q):
            result[i + j] = r(result[i + j] + r(a * b))
    return result


def polynomial(coefficients):
    return " + ".join(f"({c})z^{len(coefficients) - i}" for i, c in enumerate(coefficients, 1))


def zero_order_hold(given):
    A, B, C, D = given.system.to_numpy()
    a, b, link, gain, T = -A[0, 0], -A[1, 1], A[0, 1], B[1, 0], given.T
    yield tuple(map(printed, signal.cont2discrete((A, B, C, D), T)[:2]))
    m, first, second = link / (b - a), r(math.exp(-a * T)), r(math.exp(-b * T))
    Ad = [[first, r(m * r(first - second))], [0, second]]
    for keep in (r, float):

        def area(rate, decay, keep=keep):
            return keep(keep(1 - decay) / rate) if rate else T

        def terms(scale, rate, decay, keep=keep):
            return (
                keep(keep(scale / rate) - keep(keep(scale / rate) * decay)) if rate else scale * T
            )

        areas = area(a, first), area(b, second)
        yield Ad, [keep(m * gain * keep(areas[0] - areas[1])), keep(gain * areas[1])]
        yield Ad, [keep(keep(m * gain * areas[0]) - keep(m * gain * areas[1])), gain * areas[1]]
        top = keep(terms(m * gain, a, first) - terms(m * gain, b, second))
        yield Ad, [top, terms(gain, b, second)]
        if a and b:
            step = [keep(Ad[0][1] * gain), keep(keep(second - 1) * gain)]
            corner = keep(-link / (a * b))
            top = keep(keep(keep(-1 / a) * step[0]) + keep(corner * step[1]))
            yield Ad, [top, keep(keep(-1 / b) * step[1])]
            sizes = [keep(m * gain / a), keep(m * gain / b)]
            top = keep(keep(sizes[0] - sizes[1]) - keep(sizes[0] * first))
            yield Ad, [keep(top + keep(sizes[1] * second)), terms(gain, b, second)]


def z_transform(given):
    k = lssc.k
    ramp = sum(term for term in sp.Add.make_args(given.f) if term.subs(k, 0) == 0)
    plain, ramp = given.f - ramp, ramp / k
    first, second = (int(x.subs(k, 0)) for x in (plain, ramp))
    a, b = r(plain.subs(k, 1) / first), r(ramp.subs(k, 1) / second)
    top, square = r(second * b), times([1, -b], [1, -b])
    yield (f"{first}z/(z - ({a})) + ({top})z/(z - ({b}))^2",)
    yield (f"{first}z/(z - ({a})) + ({top})z/({polynomial(square)})",)
    yield (f"{first}/(1 - ({a})z^-1) + ({top})z^-1/(1 + ({square[1]})z^-1 + ({square[2]})z^-2)",)
    pairs = zip(times([first], square), [0, *times([top], [1, -a])], strict=True)
    num = polynomial([*(r(x + y) for x, y in pairs), 0])
    yield (f"({num})/((z - ({a}))(z - ({b}))^2)",)
    yield (f"({num})/({polynomial(times(square, [1, -a]))})",)
    exact = (sp.Poly(x, lssc.z).all_coeffs() for x in sp.fraction(sp.cancel(sp.together(
        first * lssc.z / (lssc.z - plain.subs(k, 1) / first)
        + ramp.subs(k, 1) * lssc.z / (lssc.z - ramp.subs(k, 1) / second) ** 2
    ))))  # fmt: skip
    num, den = (np.array(x, float) for x in exact)
    yield (f"({polynomial(printed(num / den[0]))})/({polynomial(printed(den / den[0]))})",)


def final_value(given):
    num, den = (sp.Poly(x, lssc.z) for x in sp.fraction(sp.cancel(given.F)))
    lead, total, pole = num.LC() / den.LC(), num.eval(1) / den.LC(), den.TC() / den.LC()
    yield lead, r(total / r(1 - r(pole)))
    yield lead, r(total * r(1 / r(1 - r(pole))))
    yield lead, float(total) / r(1 - r(pole))
    yield lead, f"{total}/{r(1 - r(pole))}"


def _roots(a1, a0):
    root = r(math.sqrt(r(r(a1 * a1) - r(4 * a0))))
    return [r(r(-a1 + root) / 2), r(r(-a1 - root) / 2)]


def pulse_transfer_function(given):
    G = lssc.transfer_function(given.equation)
    num, den = (np.array(x, float) / float(G.den[0]) for x in (G.num, G.den))
    text = f"({polynomial(printed(num))})/({polynomial(printed(den))})"
    yield text, _roots(*den[1:]), r(sum(num) / r(sum(den)))
    yield text, printed(np.roots(den)), round(sum(num) / sum(den), 4)
    yield text, _roots(*den[1:]), r(sum(num) * r(1 / sum(den)))


def euler_stability(given):
    A, B, *_ = given.system.to_numpy()
    Ad = np.vectorize(r)(np.eye(2) + given.T * A)
    size = round(np.abs(np.linalg.eigvals(Ad)).max(), 6)
    word = "unstable" if size > 1 else "marginally stable" if size == 1 else "stable"
    values = _roots(-r(Ad.trace()), r(Ad[0, 0] * Ad[1, 1] - r(Ad[0, 1] * Ad[1, 0])))
    yield Ad, printed(given.T * B), values, word
    yield Ad, printed(given.T * B), printed(np.linalg.eigvals(Ad)), word


def tustin(given):
    (b1, b0), (_, a0), rate = map(float, given.G.num), map(float, given.G.den), 2 / given.T
    top, lead, last = (b1 * rate + b0, b0 - b1 * rate), rate + a0, a0 - rate
    yield (f"({r(top[0] / lead)}z + {r(top[1] / lead)})/(z + {r(last / lead)})",)
    yield (f"{r(top[0] / lead)}(z + {r(top[1] / top[0])})/(z + {r(last / lead)})",)
    yield (f"{round(top[0] / lead, 4)}(z + {round(top[1] / top[0], 4)})/(z + {last / lead:.4f})",)


def eigenvectors(given):
    values, V = np.linalg.eig(np.array(given.A, float))
    yield printed(values), printed(V)
    V = V / np.abs(V).max(axis=0)
    ratios = np.vectorize(r)(V)
    lengths = [r(math.sqrt(r(r(x * x) + r(y * y)))) for x, y in ratios.T]
    yield printed(values), ratios
    yield printed(values), np.vectorize(r)(ratios / lengths)


def jordan_chain(given):
    A = np.array(given.A, float)
    value = A.trace() / 2
    N = A - value * np.eye(2)
    head = N[:, 0] / np.linalg.norm(N[:, 0])
    J = [[value, 1], [0, value]]
    yield J, printed(np.c_[head, np.linalg.pinv(N) @ head])
    head = [1, r(N[1, 0] / N[0, 0])]
    yield J, [[head[0], 0], [head[1], r(head[0] / N[0, 1])]]
    head = [r(x / r(np.linalg.norm(N[:, 0]))) for x in N[:, 0]]
    yield J, [[head[0], r(head[0] / N[0, 0])], [head[1], 0]]


def _diagonalized(given):
    A, B, C, D = lssc.realize(given.G).to_numpy()
    values, V = np.linalg.eig(A)
    yield tuple(map(printed, (np.diag(values), np.linalg.solve(V, B), C @ V, D)))
    yield printed(np.diag(values)), *(np.vectorize(r)(x) for x in (np.linalg.solve(V, B), C @ V)), 0


def minimal_realization(given):
    G = lssc.transfer_function(given.system)
    A, B, C, D = lssc.realize(G).to_numpy()
    for angle in (0.4, 2.0):
        Q = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
        yield G, *map(printed, (Q.T @ A @ Q, Q.T @ B, C @ Q, D))


def _through_unit_eigenvectors(A, mode):
    values, V = np.linalg.eig(np.array(A, float))
    V = np.array(printed(V))
    det = r(r(V[0, 0] * V[1, 1]) - r(V[0, 1] * V[1, 0]))
    W = np.vectorize(r)(np.array([[V[1, 1], -V[0, 1]], [-V[1, 0], V[0, 0]]]) / det)
    parts = [np.vectorize(r)(np.outer(v, w)) for v, w in zip(V.T, W, strict=True)]
    return [(mode.format(round(x)), part) for x, part in zip(values, parts, strict=True)]


def matrix_exponential(given):
    if len(given.A.eigenvals()) == 2:
        terms, x0 = _through_unit_eigenvectors(given.A, "e^({}t)"), np.array(given.x0, float)
        Phi = " + ".join(f"{mode} {part.tolist()}" for mode, part in terms)
        x = ((mode, np.vectorize(r)(part * x0.T).sum(axis=1)) for mode, part in terms)
        yield Phi, " + ".join(f"{mode} {list(map(r, column))}" for mode, column in x)


def matrix_power(given):
    terms = _through_unit_eigenvectors(given.A, "({})^k")
    yield (" + ".join(f"{mode} {part.tolist()}" for mode, part in terms),)
    values, V = np.linalg.eig(np.array(given.A, float))
    parts = [printed(np.outer(v, w)) for v, w in zip(V.T, np.linalg.inv(V), strict=True)]
    yield (" + ".join(f"({x:.4f})^k {part}" for x, part in zip(values, parts, strict=True)),)


ROUTES = {
    "zero-order-hold": zero_order_hold,
    "z-transform": z_transform,
    "final-value": final_value,
    "pulse-transfer-function": pulse_transfer_function,
    "euler-stability": euler_stability,
    "tustin": tustin,
    "eigenvectors": eigenvectors,
    "jordan-chain": jordan_chain,
    "modal-form": _diagonalized,
    "minimal-realization": minimal_realization,
    "matrix-power": matrix_power,
    "matrix-exponential": matrix_exponential,
}
