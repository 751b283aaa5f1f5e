"""Checking a realization."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from sympy import ImmutableMatrix

from lssc.algebra.field import Array
from lssc.algebra.reading import one_of
from lssc.check.answers import (
    Rejected,
    as_system,
    check,
    read_matrices,
    rejected,
    require_time_base,
)
from lssc.check.equivalence import Target, numbers_of, right_parts
from lssc.check.forms import has_form
from lssc.check.precision import DIGITS, read_digits, without_dust
from lssc.check.realization_slips import SLIPS, Realizing
from lssc.check.slips import Slip
from lssc.check.tasks import Task
from lssc.check.verdict import RIGHT, Verdict, wrong
from lssc.errors import LsscError, LsscValueError
from lssc.models.state_space import StateSpace, exact, from_tables
from lssc.theory.companion import LAYOUTS, transposed
from lssc.theory.realizing import FORMS, as_state_space, realize
from lssc.theory.recovery import as_transfer

WRONG_FORM = 0.5
_TRANSPOSED = 0.75
_POLES, _NUMERATOR, _FEEDTHROUGH = 0.4, 0.3, 0.1

TOO_SENSITIVE = (
    "In this basis the rounding of the entries changes the transfer function too much to confirm "
    "it. Give the entries exactly or with more figures, or use a canonical form."
)
_DUAL: Slip[Any] = Slip(
    "dual-form", "This is the dual of the form that was asked for.", lambda _: ()
)
_PATTERNS = {
    "controllable": "A needs its chain of ones beside one row of coefficients, and B a single one",
    "observable": "A needs its chain of ones beside one column of coefficients, and C a single one",
    "modal": "A must keep the poles apart, each in a diagonal block of its own",
    "cascade": "the states must form one chain of real sections, each of first or second order",
}


def fitted_answer(answer: Any, target: Target, kept: Sequence[ImmutableMatrix] = ()) -> StateSpace:
    """Read the answer as a model of the right shape. The last matrices may be left out if kept."""
    require_time_base(answer, target.system.dt)
    tables = read_matrices(answer)
    if len(tables) + len(kept) == 4:
        tables += [(matrix, 2) for matrix in kept]
    try:
        system = as_system(tables, target.symbols, target.system.dt)
    except LsscError as error:
        raise _misshapen(tables, target, str(error)) from None
    if system.shape != target.system.shape:
        outputs, inputs = target.system.shape
        raise _misshapen(
            tables,
            target,
            f"The answer has {system.shape[1]} in and {system.shape[0]} out, but should have "
            f"{inputs} in and {outputs} out: count the columns of B and the rows of C.",
        )
    return system


def _misshapen(tables: list[tuple[ImmutableMatrix, int]], target: Target, hint: str) -> Rejected:
    for names in ("B", "C", "BC", "BCD"):
        turned = [(m.T if x in names else m, d) for x, (m, d) in zip("ABCD", tables, strict=False)]
        with suppress(LsscError):
            system = as_system(turned, target.symbols, target.system.dt)
            if system.shape == target.system.shape and target.is_met_by(system):
                which = f"{names[0]} is" if len(names) == 1 else "B and C are"
                praise = (
                    f"The numbers are right, but {which} transposed: B has a column for each "
                    "input, and C a row for each output."
                )
                return Rejected(wrong(praise, score=_TRANSPOSED, slip="transposed"), hint)
    return rejected(hint)


def _form_fault(
    answer: StateSpace, target: Target, form: str | None, layout: Any, pairs: Any, minimal: bool
) -> Verdict | None:
    """Return the verdict for a right transfer function in the wrong form, if the form is wrong."""

    def fault(hint: str, slip: str | None = None) -> Verdict:
        return wrong("The transfer function is right.", hint, score=WRONG_FORM, slip=slip)

    if (minimal or form in ("minimal", "gilbert")) and answer.order > target.minimal.order:
        return fault(
            "The model has more states than it needs: one of its modes cannot be reached from the "
            "input, or cannot be seen at the output.",
            "not-minimal",
        )
    if form is None:
        return None
    model = numbers_of(answer, target.points[0])
    if has_form(model, form, layout, pairs):
        if answer.shape == (1, 1) and answer.order > target.system.order:
            return fault(f"The {form} form has one state for each pole of G, and this has more.")
        return None
    if form in LAYOUTS and has_form(model, form, None, None):
        return fault(f"This is the {form} form, but the {layout} layout was asked for.", "layout")
    if form in LAYOUTS and has_form(transposed(model), form, None, None):
        other = next(name for name in LAYOUTS if name != form)
        return fault(
            f"This is the {other} form, and the {form} form, its dual, was asked for.", "dual-form"
        )
    if pairs is not None and has_form(model, form, None, None):
        return fault(f"The complex poles were asked for in the {pairs} style of block.")
    return fault(f"This is not the {form} form: {_PATTERNS.get(form, _PATTERNS['modal'])}.")


def part_by_part(model: list[Array], target: Target) -> tuple[float, str]:
    """Return the credit for a wrong transfer function, and the property that fails."""
    truths = (numbers_of(x, target.points[0]) for x in (target.system, target.minimal))
    poles, numerator, feedthrough = right_parts(model, truths)
    score = (
        _POLES * poles + _NUMERATOR * numerator + _FEEDTHROUGH * feedthrough * (poles or numerator)
    )
    if len(model[0]) < target.minimal.order:
        hint = "The model has too few states: each pole needs one, however fast or weak it is."
    elif poles and numerator and feedthrough:
        hint = (
            "The transfer function is close, but further off than rounding explains. Check the "
            f"small entries and their signs, and keep {target.digits} significant figures."
        )
    elif not poles and target.minimal.order:
        hint = "The eigenvalues of A are not the right poles: check its characteristic polynomial."
    elif numerator or not target.minimal.order:
        hint = "The poles and the numerator are right, but D, the gain at high frequency, is not."
    else:
        hint = "The poles are right, but B and C do not give the right zeros and gain."
        hint += "" if feedthrough else " D is wrong too."
    return score, hint


def _diagnosis(answer: StateSpace, target: Target) -> Verdict:
    point = target.points[0]
    model = numbers_of(answer, point)
    score, hint = part_by_part(model, target)
    if answer.shape == (1, 1) and target.G.order:
        is_like = target.likeness(model)
        slip = SLIPS.find(Realizing(target.G), lambda x: is_like(numbers_of(x, point)))
        if slip is not None:
            return wrong(slip.hint, score=score, slip=slip.name)
    turned = from_tables((exact(answer)[0].T, *exact(answer)[1:]), answer.dt, decimal=False)
    if not np.array_equal(model[0], model[0].T) and target.is_met_by(turned):
        hint = "A is transposed, or it belongs to the dual of the form that B and C belong to."
        return wrong(hint, score=score, slip="transposed-a")
    return wrong(hint, score=score)


class _Realization(Task):
    def __init__(
        self, G: Any, form: str | None, layout: Any, pairs: Any, minimal: bool, digits: int
    ) -> None:
        G = as_transfer(G)
        self.target = Target(as_state_space(G), read_digits(digits), G)
        self.form, self.layout, self.pairs, self.minimal = form, layout, pairs, minimal
        if form is None and (layout or pairs):
            raise LsscValueError("layout and pairs belong to a form: name it with form=.")
        if form is not None and (
            one_of(form, FORMS, "form") in ("gilbert", "cascade") or layout or pairs
        ):
            realize(G, form, layout=layout, pairs=pairs)

    def read(self, answer: Any) -> StateSpace:
        return fitted_answer(answer, self.target)

    def effort(self) -> tuple[int, ...]:
        return (self.target.system.order,)

    def mistakes(self) -> Iterator[tuple[Slip[Any], Any]]:
        G, form = self.target.G, self.form
        if G.shape != (1, 1) or not G.order:
            return
        for slip, system in SLIPS.answers(Realizing(G)):
            # The slips are written in two forms, and belong in the one that was asked for.
            if form and not has_form(self._numbers(system), form, self.layout, self.pairs):
                with suppress(LsscError):
                    system = realize(system, form, layout=self.layout, pairs=self.pairs)
            yield slip, system
        if form in LAYOUTS and G.order > 1:
            yield _DUAL, realize(G, next(name for name in LAYOUTS if name != form))

    def _numbers(self, system: StateSpace) -> list[Array]:
        return numbers_of(system, self.target.points[0])

    def judge(self, given: StateSpace) -> Verdict:
        verdict, (A, *others) = self._judged(given), exact(given)
        if verdict or self.form is None or (cleared := without_dust(A)) == A:
            return verdict
        return self._judged(from_tables((cleared, *others), given.dt, decimal=False)) or verdict

    def _judged(self, given: StateSpace) -> Verdict:
        target, form, layout, pairs = self.target, self.form, self.layout, self.pairs
        met = target.is_met_by(given)
        if met:
            fault = _form_fault(given, target, form, layout, pairs, self.minimal)
            return RIGHT if fault is None else fault
        if met is None:
            return wrong(TOO_SENSITIVE)
        verdict = _diagnosis(given, target)
        if form is None or has_form(self._numbers(given), form, layout, pairs):
            return verdict
        hint = f"The matrices also lack the pattern of the {form} form."
        return wrong(*verdict.hints, hint, score=verdict.score * WRONG_FORM, slip=verdict.slip)


@check
def realization(
    answer: Any,
    G: Any,
    form: str | None = None,
    *,
    layout: str | None = None,
    pairs: str | None = None,
    minimal: bool = False,
    digits: int = DIGITS,
) -> Verdict:
    """Check that (A, B, C, D) realizes G. Any basis is right unless a form is asked for.

    Parameters
    ----------
    answer
        The four matrices, or a model of lssc, SciPy, python-control or SymPy.
    form, layout, pairs
        As for `realize`. What is not named is left to the student, as are the order and the
        scaling of the modes.
    minimal
        Whether states beyond the fewest possible are a fault.
    digits
        The significant figures to which entries may be rounded.

    Examples
    --------
    >>> realization(([[-1, 0], [0, -2]], [2, 1], [0.5, -1], 0), "1/(s^2 + 3s + 2)")
    Right.
    >>> realization(([[0, 1], [2, 3]], [0, 1], [1, 0], 0), "1/(s^2 + 3s + 2)").slip
    'denominator-sign'
    """
    return _Realization(G, form, layout, pairs, minimal, digits).mark(answer)
