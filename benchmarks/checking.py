"""False verdicts on generated answers, beside comparing their numbers with `allclose`.

For a formula, `allclose` is given its values at two or three points. The generators make their
answers, and know which are right, without the library.
"""

import multiprocessing
import os
import random
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks import checking_formulas as formulas
from benchmarks import checking_matrices as matrices
from benchmarks.checking_models import realization
from benchmarks.timing import Row, duration

SHARES = {
    realization: 2500,
    formulas.transfer_function: 1000,
    formulas.partial_fractions: 600,
    formulas.transform: 600,
    formulas.inverse_transform: 900,
    formulas.response: 600,
    formulas.sampled_response: 400,
    matrices.transition_matrix: 500,
    matrices.discretization: 400,
    matrices.change_of_state: 600,
    matrices.eigenvalues: 500,
    matrices.eigenvectors: 500,
    matrices.jordan: 500,
    matrices.property_of: 400,
}
"""How many right answers, and how many wrong ones, each generator makes."""
BATCH = 100
FIRST_SEED = int(os.environ.get("LSSC_SEED", "0"))
"""Set LSSC_SEED for answers that the checker has never met."""


def entrywise(case) -> bool:
    pairs = zip(case.numbers, case.key, strict=True)
    return all(np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-3) for a, b in pairs)


def judged(make, right, count, seed=0):
    """Yield each case with its verdict, and the seconds by the clock and of the processor."""
    dice = random.Random(seed)
    for _ in range(count):
        case = make(dice, right)
        clock, processor = time.perf_counter(), time.thread_time()
        verdict = case.check(case.answer, *case.arguments, **case.options)
        yield case, verdict, (time.perf_counter() - clock, time.thread_time() - processor)


class Outcome(NamedTuple):
    right: bool
    ours: bool
    entrywise: bool
    named: bool | None
    seconds: tuple[float, float]


def _batch(make, right, seed) -> list[Outcome]:
    found = []
    for case, verdict, seconds in judged(make, right, BATCH, seed):
        if verdict.correct != right:
            kind = f"{'right' if right else 'wrong'} answer of {make.__name__}, seed {seed}"
            print(f"False verdict on a {kind}: {case.answer} for {case.arguments}", flush=True)
        named = verdict.slip == case.slip if case.slip else None
        found.append(Outcome(right, verdict.correct, entrywise(case), named, seconds))
    return found


def rows() -> Iterator[Row]:
    batches = [
        (make, right, seed)
        for make, count in SHARES.items()
        for right in (True, False)
        for seed in range(FIRST_SEED, FIRST_SEED + count // BATCH)
    ]
    with multiprocessing.get_context("spawn").Pool() as pool:
        outcomes = [x for batch in pool.starmap(_batch, batches, chunksize=1) for x in batch]
    for right, job in ((True, "right answers rejected"), (False, "wrong answers accepted")):
        group = [x for x in outcomes if x.right == right]
        ours, theirs = sum(x.ours != right for x in group), sum(x.entrywise != right for x in group)
        beside, share = f"allclose {theirs}", f"{ours / len(group):.2%}"
        yield Row(f"Of {len(group):,} {job}", str(ours), beside, share, "0", ours == 0)
    named = [x.named for x in outcomes if x.named is not None]
    found, share = f"{sum(named)} of {len(named)}", f"{np.mean(named):.1%}"
    yield Row("Slips named rightly", found, "allclose none", share, "reported", True)
    clock, processor = np.median([x.seconds for x in outcomes], axis=0)
    beside = f"processor time {duration(processor)}"
    yield Row("Median check", duration(clock), beside, duration(clock), "under 20 ms", clock < 0.02)
