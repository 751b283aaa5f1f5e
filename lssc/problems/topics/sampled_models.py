"""From a continuous model to a discrete one."""

from typing import Any

from lssc import discretize, ss
from lssc.problems import Draw, Part, Problem


def _plant(draw: Draw) -> dict[str, Any]:
    a, b = draw.sample(range(1, 6), 2)
    system = ss([[-a, draw.nonzero(-3, 3)], [0, -b]], [0, draw.integer(1, 4)], [1, 0])
    return {"system": system, "T": draw.choice([0.1, 0.2, 0.5])}


ZOH = Problem(
    "zero-order-hold",
    "Sample\n\n$$@system$$\n\nthrough a **zero-order hold**, with period $T = @T$.",
    answers={"Ad": "matrix", "Bd": "matrix"},
    given=_plant,
    title="Zero-order hold",
    topic="Discretization",
)
ZOH.mark_by(lambda given: [Part("Ad Bd", discretize, given.system, given.T)])
