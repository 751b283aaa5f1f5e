"""Comparing two signals mode by mode, so that no mode is too weak or too fast to count."""

from collections import defaultdict
from contextlib import nullcontext

from lssc.check.comparing.error_bounds import ZERO, Bounded, agrees, largest, total
from lssc.check.comparing.modes import Modes, Signal, collected
from lssc.check.comparing.precision import without_working
from lssc.check.verdict import Fault

_RATES = Fault("The modes are not the right ones: each comes from a pole.")
_MISSING = Fault("A mode is missing: each one counts, however fast or weak it is.", 0.2)
_EXTRA = Fault("There is a term that does not belong.", 0.2)
_AMOUNTS = Fault("The modes are right, but not all of their coefficients are.", 0.4)
_SWITCHED = Fault("Check the delays: the formula does not change at the right times.")
_IMPULSES = Fault("The formula is right apart from its impulses.", 0.6)
_EARLY = Fault("The formula is right from some step on, but not at the first steps.", 0.6)


def _is_rate(given: Bounded, truth: Bounded, digits: int, scale: float) -> bool:
    # 0.9995ᵏ dies away and 1 does not, however near they are.
    with without_working() if abs(truth) == 1 else nullcontext():
        return agrees(given, truth, digits, scale)


def _modes_fault(given: Modes, truth: Modes, digits: int) -> Fault | None:
    truth = [mode for mode in truth if not mode.amount.is_noise()]
    scale = largest(mode.amount for mode in truth)
    rates, found = [mode.rate for mode in truth], defaultdict(list)
    stray = extra = False
    for mode in given:
        rate = min(rates, key=lambda x: abs(x.double - mode.rate.double), default=None)
        if rate is not None and not _is_rate(mode.rate, rate, digits, largest(rates)):
            rate = None
        matches = (i for i, m in enumerate(truth) if rate is not None and m.rate.equals(rate))
        match = next((i for i in matches if truth[i].power == mode.power), None)
        if match is not None:
            found[match].append(mode.amount)
        elif not agrees(mode.amount, ZERO, digits, scale):
            stray, extra = stray or rate is None, True
    if len(found) < len(truth):
        return _RATES if stray else _MISSING._replace(score=_MISSING.score * bool(found))
    # Large terms with nearly equal rates do not cancel: their difference is another mode.
    right = all(
        agrees(total(parts), truth[i].amount, digits) and largest(parts) < 3 * abs(truth[i].amount)
        for i, parts in found.items()
    )
    if extra:
        return _EXTRA._replace(score=_EXTRA.score * (right and bool(truth)))
    return None if right else _AMOUNTS


def _continuous_fault(given: Signal, truth: Signal, digits: int) -> Fault | None:
    times = [ZERO, *truth.switches]

    def place(at: Bounded) -> complex:
        nearest = min(times, key=lambda x: abs(x.double - at.double))
        return nearest.double if agrees(at, nearest, digits) else at.double

    steps: dict[complex, tuple[Modes, Modes]] = defaultdict(lambda: ([], []))
    impulses: dict[tuple[complex, int], list[Bounded]] = defaultdict(lambda: [ZERO, ZERO])
    for side, signal in enumerate((given, truth)):
        for at, modes in signal.steps:
            steps[place(at)][side].extend(modes)
        for at, order, weight in signal.impulses:
            impulses[place(at), order][side] += weight
    for when, (mine, theirs) in sorted(steps.items(), key=lambda item: item[0].real):
        if fault := _modes_fault(mine, theirs, digits):
            return _SWITCHED if when and not (mine and theirs) else fault
    scale = largest(weight for _, weight in impulses.values())
    if all(agrees(mine, theirs, digits, scale) for mine, theirs in impulses.values()):
        return None
    return _IMPULSES._replace(score=_IMPULSES.score * any(theirs for _, theirs in steps.values()))


def _departure(signal: Signal, index: Bounded) -> Bounded:
    """Return how far a sample is from the modes that the sequence ends with."""
    waiting = (modes for at, modes in signal.steps if abs(at) > abs(index))
    pulses = total(weight for at, _, weight in signal.impulses if at.equals(index))
    return pulses - total(signal.sum_at(modes, index) for modes in waiting)


def _discrete_fault(given: Signal, truth: Signal, digits: int) -> Fault | None:
    mine, theirs = (
        collected((mode for _, modes in x.steps for mode in modes), x.constants)
        for x in (given, truth)
    )
    if fault := _modes_fault(mine, theirs, digits):
        return fault
    ends = [abs(at) for x in (given, truth) for at, _ in x.steps]
    ends += [abs(at) + 1 for x in (given, truth) for at, *_ in x.impulses]
    indices = [Bounded(j) for j in range(round(max(ends, default=0)))]
    given.constants.spend(len(indices) * sum(len(modes) for _, modes in given.steps))
    wanted = [_departure(truth, j) for j in indices]
    scale = largest([*wanted, *(mode.amount for mode in theirs)])
    for j, departure in zip(indices, wanted, strict=True):
        sample = given(j)
        if not (
            agrees(_departure(given, j), departure, digits, scale)
            and agrees(sample, truth(j), digits, floor=abs(sample.bound))
        ):
            return _EARLY if theirs else Fault("Not all of the samples are right.")
    return None


def signal_fault(given: Signal, truth: Signal, digits: int) -> Fault | None:
    """Return what is wrong with a signal, if anything is."""
    return (_discrete_fault if truth.discrete else _continuous_fault)(given, truth, digits)
