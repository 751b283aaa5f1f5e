"""From a continuous model to a discrete one."""

from types import SimpleNamespace
from typing import Any

import lssc
from lssc.problems import Draw, Part
from lssc.problems.frozen_pools import Data, Topic
from lssc.problems.topics.ingredients import STABILITY, from_roots

TOPIC = Topic("Discretization")


@TOPIC.problem(
    "zero-order-hold",
    "Zero-order hold",
    "The input of\n\n$$@system$$\n\nis held constant over each period $T = @T$. Find $A_d$ and "
    "$B_d$ in the exact sampled model $x[k+1] = A_d x[k] + B_d u[k]$, which has the same "
    "state.",
    {"Ad": "matrix", "Bd": "matrix"},
    lambda given: [Part("Ad Bd", lssc.discretize, given.system, given.T, same_state=True)],
)
def _zero_order_hold(draw: Draw) -> Data:
    a, b = draw.sample(range(5), 2)
    A = [[-a, (b - a) * draw.choice([1, -1, 2])], [0, -b]]
    system = lssc.ss(A, [0, max(b, 1) * draw.integer(1, 2)], [1, 0])
    return {"system": system, "T": draw.choice([0.1, 0.2, 0.5])}


@TOPIC.problem(
    "euler-stability",
    "Euler's rule and stability",
    "The system\n\n$$@system$$\n\nis asymptotically stable. Sample it by **forward Euler** with "
    "$T = @T$, keeping its state. Find $A_d$ and $B_d$, the eigenvalues of $A_d$, and the "
    "stability of the sampled model.",
    {"Ad": "matrix", "Bd": "matrix", "values": "list", "stability": STABILITY},
    lambda given: [
        sampled := Part(
            "Ad Bd", lssc.discretize, given.system, given.T, "euler", same_state=True, weight=2
        ),
        Part("values", lssc.eigenvalues, sampled),
        Part("stability", lssc.stability, sampled),
    ],
)
def _euler_stability(draw: Draw) -> Data:
    rate = draw.choice([2, 4, 5])
    slow, fast = sorted(draw.sample(range(1, 3 * rate + 1), 2))
    # The sampled eigenvalues must not also give the verdict by the rule of continuous time.
    draw.require(slow > rate if fast > 2 * rate else slow < rate <= fast)
    draw.require(slow * fast <= 80)
    _, a1, a0 = from_roots([-slow, -fast])
    system = lssc.ss([[0, 1], [-a0, -a1]], [0, draw.integer(1, 6)], [1, 0])
    return {"system": system, "T": 1 / rate}


def _other_rules(given: SimpleNamespace) -> dict[str, tuple[Any, str]]:
    rectangle = "This comes from a rectangle rule. Tustin's rule integrates by trapezoids."
    return {
        "euler-for-tustin": (lssc.discretize(given.G, given.T, "euler"), rectangle),
        "backward-for-tustin": (lssc.discretize(given.G, given.T, "backward"), rectangle),
        "half-forgotten": (
            lssc.discretize(given.G, 2 * given.T, "tustin"),
            "This is the result for twice the period. A trapezoid's area has a factor of a half.",
        ),
    }


@TOPIC.problem(
    "tustin",
    "Tustin's rule",
    "Turn the compensator\n\n$$@G$$\n\ninto a digital one by **Tustin's rule**, with $T = @T$. "
    "Find its transfer function $G_d(z)$.",
    {"Gd": "formula in z"},
    lambda given: [
        Part("Gd", lssc.discretize, given.G, given.T, "tustin", mistakes=_other_rules(given))
    ],
)
def _tustin(draw: Draw) -> Data:
    rate = draw.choice([4, 5, 8, 10, 20])
    gain, zero, pole = draw.integer(1, 4), draw.integer(1, 9), draw.integer(1, 15)
    draw.require(rate + pole in (5, 8, 10, 16, 20, 25) and len({rate, zero, pole}) == 3)
    return {"G": lssc.tf([gain, gain * zero], [1, pole]), "T": 2 / rate}
