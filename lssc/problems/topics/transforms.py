"""z-transforms and difference equations."""

from math import prod

from sympy import Add, Rational

import lssc
from lssc import k, z
from lssc.algebra.text.printing import to_latex, weighted_sum
from lssc.problems import Draw, Part
from lssc.problems.frozen_pools import Data, Topic
from lssc.problems.topics.ingredients import INSIDE, factored, from_roots, vector

TOPIC = Topic("z-transforms and difference equations")


@TOPIC.problem(
    "z-transform",
    "z-transform of a sequence",
    "Find the z-transform $F(z)$ of\n\n$$f[k] = @formula, \\qquad k \\ge 0.$$",
    {"F": "formula in z"},
    lambda given: [Part("F", lssc.z_transform, given.f)],
)
def _z_transform(draw: Draw) -> Data:
    a, b = draw.sample([2, 3, -2, *INSIDE[:4]], 2)
    first, second = vector(draw, 2, 5)
    # SymPy would print (1/3)ᵏ as 3⁻ᵏ.
    a_k, b_k = (rf"\left({to_latex(x)}\right)^k" for x in (a, b))
    formula = weighted_sum([(first, a_k), (second, f"k {b_k}")], tex=True)
    return {"f": first * a**k + second * k * b**k, "formula": formula}


@TOPIC.problem(
    "inverse-z-transform",
    "Inverse z-transform",
    "Find a formula for $f[k]$ that holds for every $k \\ge 0$, where\n\n$$F(z) = @F.$$",
    {"f": "formula in k"},
    lambda given: [Part("f", lssc.inverse_z_transform, given.F)],
)
def _inverse_z_transform(draw: Draw) -> Data:
    a, b = draw.sample([1, 2, 3, 4, -1, -2, -3, *INSIDE[:2]], 2)
    first, second = vector(draw, 2, 4)
    draw.require(first + second > 0)
    top = (first + second) * z - (first * b + second * a)
    return {"F": z * top / factored([a, b], z)}


@TOPIC.problem(
    "long-division",
    "Samples by long division",
    "By long division, find the five samples $f[0], \\dots, f[4]$ of the sequence whose "
    "z-transform is\n\n$$F(z) = @F.$$",
    {"samples": "list"},
    lambda given: [
        Part(
            "samples",
            lssc.inverse_z_transform,
            given.F,
            "division",
            terms=5,
            mistakes={
                "shifted-sequence": (
                    lssc.inverse_z_transform(z * given.F, "division", terms=5),
                    "These samples come one step early. The coefficient of z⁰ in the quotient is "
                    "f[0], even when it is zero.",
                )
            },
        )
    ],
)
def _long_division(draw: Draw) -> Data:
    (a1, a0), b1, b0 = vector(draw, 2), draw.integer(1, 4), draw.nonzero(-5, 5)
    draw.require(b0**2 - a1 * b0 * b1 + a0 * b1**2 != 0)
    return {"F": (b1 * z + b0) / (z**2 + a1 * z + a0)}


@TOPIC.problem(
    "final-value",
    "Initial and final values",
    "Without inverting it, find $f[0]$ and the limit of $f[k]$ as $k$ grows, from\n\n"
    "$$F(z) = @F.$$",
    {"first": "number", "limit": "number"},
    lambda given: [
        Part("first", lssc.initial_value, given.F),
        Part("limit", lssc.final_value, given.F, weight=2),
    ],
)
def _final_value(draw: Draw) -> Data:
    pole, lead, constant = draw.choice(INSIDE), draw.integer(2, 6), draw.nonzero(-5, 5)
    draw.require(lead + constant != 0 and lead * pole + constant != 0)
    return {"F": z * (lead * z + constant) / factored([1, pole], z)}


@TOPIC.problem(
    "difference-equation",
    "Solving a difference equation",
    "Solve\n\n$$@equation$$\n\nfor $k \\ge 0$, where $u$ is the unit step, $y[0] = @y0$ and "
    "$y[1] = @y1$.",
    {"y": "formula in k"},
    lambda given: [
        Part("y", lssc.solve, given.equation, "step", {"y[0]": given.y0, "y[1]": given.y1})
    ],
)
def _difference_equation(draw: Draw) -> Data:
    a, b = draw.sample([2, 3, 4, -1, -2, -3], 2)
    steady, first, second = vector(draw, 3)
    gain, y1 = steady * (1 - a) * (1 - b), steady + first * a + second * b
    draw.require(a + b != 0 and 0 < gain <= 12 and abs(y1) <= 9)
    equation = lssc.equation(f"y[k+2] {-a - b:+}y[k+1] {a * b:+}y[k] = {gain}u[k]")
    return {"equation": equation, "y0": steady + first + second, "y1": y1}


@TOPIC.problem(
    "pulse-transfer-function",
    "Transfer function of a difference equation",
    "A digital filter obeys\n\n$$@equation.$$\n\nFind its transfer function $G(z)$, its poles, and "
    "its DC gain.",
    {"G": "formula in z", "poles": "list", "gain": "number"},
    lambda given: [
        G := Part("G", lssc.transfer_function, given.equation, weight=2),
        Part("poles", lssc.poles, G),
        Part("gain", lssc.dc_gain, G),
    ],
)
def _pulse_transfer_function(draw: Draw) -> Data:
    poles = [Rational(x, 10) for x in draw.sample([-5, -4, -2, 2, 4, 5, 6, 8], 2)]
    b1, b2 = draw.integer(1, 4), draw.nonzero(-4, 4)
    draw.require(Add(*poles) != 0 and b1 + b2 != 0 and prod(b1 * p + b2 for p in poles) != 0)
    _, a1, a2 = map(float, from_roots(poles))
    text = f"y[k] {a1:+}y[k-1] {a2:+}y[k-2] = {b1}u[k-1] {b2:+}u[k-2]"
    return {"equation": lssc.equation(text).evalf()}
