"""From a transfer function to a state-space model."""

from typing import Any

from lssc import realize, tf
from lssc.problems import Draw, Part, Problem


def _strictly_proper(draw: Draw) -> dict[str, Any]:
    lead = draw.integer(2, 4)
    den, num = [1, *draw.sample(range(2, 10), 3)], draw.sample(range(1, 8), 2)
    return {"G": tf([lead * x for x in num], [lead * x for x in den])}


CONTROLLABLE = Problem(
    "controllable-form",
    "Find a realization in **controllable form** of\n\n$$@G.$$",
    answers=dict.fromkeys("ABCD", "matrix"),
    given=_strictly_proper,
    title="Controllable form",
    topic="Realizations",
)
CONTROLLABLE.mark_by(lambda given: [Part("A B C D", realize, given.G, form="controllable")])
