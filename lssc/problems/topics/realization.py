"""From a transfer function or an equation to a state-space model."""

from collections.abc import Sequence

from sympy import Expr, Poly

import lssc
from lssc import s
from lssc.problems import Draw, Part
from lssc.problems.frozen_pools import Data, Topic
from lssc.problems.topics.ingredients import MODEL, factored, from_roots, vector

TOPIC = Topic("Realizations")


def _coprime(num: Sequence[int], den: Sequence[int]) -> bool:
    return bool(Poly(num, s).resultant(Poly(den, s)) != 0)


def _over(draw: Draw, terms: Sequence[tuple[int, Sequence[int]]], bottom: Expr) -> Data:
    """Return Σ weight·polynomial over a denominator, which the statement shows in factors."""
    top = sum((weight * Poly(coefficients, s) for weight, coefficients in terms), Poly(0, s))
    draw.require(top.LC() > 0 and top.degree() > 0 and top.max_norm() <= 40)
    draw.require(top.LC() != top.TC())
    G = lssc.tf(top.all_coeffs(), Poly(bottom, s).all_coeffs())
    return {"G": G, "factors": top.as_expr() / bottom}


@TOPIC.problem(
    "controllable-form",
    "Controllable form",
    r"""
    Find a three-state realization in **controllable form** of

    $$@G.$$

    That form has $A = \begin{bmatrix} 0 & 1 & 0 \\ 0 & 0 & 1 \\ * & * & * \end{bmatrix}$ and
    $B = \begin{bmatrix} 0 \\ 0 \\ 1 \end{bmatrix}$, or the same with the states in reverse order.
    """,
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.G, "controllable")],
)
def _controllable_form(draw: Draw) -> Data:
    lead = draw.integer(2, 4)
    den, num = [1, *draw.sample(range(2, 10), 3)], draw.sample(range(1, 8), 2)
    draw.require(_coprime(num, den))
    return {"G": lssc.tf([lead * x for x in num], [lead * x for x in den])}


@TOPIC.problem(
    "observable-form",
    "Observable form, with feedthrough",
    r"""
    Find a two-state realization in **observable form** of

    $$@G.$$

    That form has $A = \begin{bmatrix} 0 & * \\ 1 & * \end{bmatrix}$ and
    $C = \begin{bmatrix} 0 & 1 \end{bmatrix}$, or the same with the states in reverse order.
    """,
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.G, "observable")],
)
def _observable_form(draw: Draw) -> Data:
    direct, den = draw.integer(2, 4), [1, *draw.sample(range(2, 8), 2)]
    num = [direct * a + b for a, b in zip(den, [0, *vector(draw, 2, 6)], strict=True)]
    draw.require(all(num) and _coprime(num, den))
    return {"G": lssc.tf(num, den)}


@TOPIC.problem(
    "modal-form",
    "Modal form",
    "Find a realization in **modal form**, with a diagonal $A$, of\n\n$$G(s) = @factors.$$\n\n"
    "The poles may come in any order.",
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.G, "modal")],
)
def _modal_form(draw: Draw) -> Data:
    poles = draw.sample(range(-6, 0), 3)
    others = (from_roots([x for x in poles if x != pole]) for pole in poles)
    return _over(draw, list(zip(vector(draw, 3, 4), others, strict=True)), factored(poles, s))


@TOPIC.problem(
    "jordan-form",
    "Jordan form",
    "Find a three-state realization in **Jordan form** of\n\n$$G(s) = @factors.$$\n\n"
    "The blocks may come in either order. Put a block's 1 above the diagonal.",
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.G, "jordan", ones="above")],
)
def _jordan_form(draw: Draw) -> Data:
    double, single = draw.sample(range(-5, 0), 2)
    others = map(from_roots, ([single], [double, single], [double, double]))
    terms = list(zip(vector(draw, 3, 4), others, strict=True))
    return _over(draw, terms, factored([double, double, single], s))


@TOPIC.problem(
    "complex-poles",
    "Real modal form with complex poles",
    r"""
    Find a realization in **real modal form** of

    $$G(s) = @factors.$$

    Give the real pole a block of its own, and the pair $\sigma \pm j\omega$ the block
    $\begin{bmatrix} \sigma & \omega \\ -\omega & \sigma \end{bmatrix}$, where $\omega$ may have
    either sign. The blocks may come in either order.
    """,
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.G, "modal", pairs="rotation")],
)
def _complex_poles(draw: Draw) -> Data:
    pole, sigma, omega = -draw.integer(1, 4), -draw.integer(1, 3), draw.integer(1, 3)
    pair = [1, -2 * sigma, sigma**2 + omega**2]
    residue, sine, cosine = vector(draw, 3)
    terms = [(residue, pair), (sine * omega, [1, -pole]), (cosine, from_roots([pole, sigma]))]
    return _over(draw, terms, (s - pole) * Poly(pair, s).as_expr())


@TOPIC.problem(
    "cascade-form",
    "Cascade form",
    "Realize\n\n$$G(s) = @factors$$\n\nas a **cascade** of two first-order sections, in either "
    "order. Each section has one state, and the output of the first drives the second.",
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.G, "cascade")],
)
def _cascade_form(draw: Draw) -> Data:
    zero, *poles = draw.sample(range(-8, 0), 3)
    return _over(draw, [(draw.integer(1, 5), [1, -zero])], factored(poles, s))


@TOPIC.problem(
    "filter-realization",
    "Realizing a difference equation",
    "Find a two-state model $x[k+1] = Ax[k] + Bu[k]$, $y[k] = Cx[k] + Du[k]$ of the filter\n\n"
    "$$@equation.$$\n\nAny choice of states will do.",
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.equation, minimal=True)],
)
def _filter_realization(draw: Draw) -> Data:
    (a1, a2), b0, b1 = vector(draw, 2, 5), draw.integer(1, 4), draw.nonzero(-5, 5)
    draw.require(_coprime([b0, b1], [1, a1, a2]))
    return {"equation": lssc.equation(f"y[k] {a1:+}y[k-1] {a2:+}y[k-2] = {b0}u[k] {b1:+}u[k-1]")}
