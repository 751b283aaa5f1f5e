"""Right and wrong formulas, for the benchmark of the checker.

Each problem is built backwards from its answer, a sum of modes with rational coefficients, so the
truth is known without the library.
"""

import cmath
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy

import lssc
from benchmarks.checking_cases import SPOILERS, Case, number, precision, spoil, text
from benchmarks.checking_models import companion, fractions, in_basis, product

AMOUNTS = [Fraction(a, b) for a in (-7, -2, -1, 1, 3, 5, 11) for b in (1, 3, 7)]


class Term(NamedTuple):
    """c/(x − p)ⁿ; or, with w, (c·(x − p) + d·w)/((x − p)² + w²)."""

    c: Fraction
    p: Fraction
    n: int = 1
    w: Fraction = Fraction(0)
    d: Fraction = Fraction(0)

    @property
    def base(self):
        return [1, -2 * self.p, self.p**2 + self.w**2] if self.w else [1, -self.p]

    @property
    def top(self):
        return [self.c, self.d * self.w - self.c * self.p] if self.w else [self.c]


def random_terms(dice, discrete, extreme=False):
    size = Fraction(1, dice.choice([10, 11])) if discrete else -Fraction(1, dice.choice([1, 1, 3]))
    poles = [size * x for x in dice.sample([-3, -1, 1, 2, 4, 5, 7, 9], dice.randint(2, 3))]
    terms = [Term(dice.choice(AMOUNTS), p) for p in poles]
    shape = dice.choice(["simple", "repeated", "pair"])
    if shape == "repeated":
        terms.insert(0, Term(dice.choice(AMOUNTS), poles[0], 2))
    elif shape == "pair":
        terms[0] = terms[0]._replace(w=abs(size) * dice.randint(1, 4), d=dice.choice(AMOUNTS))
    if extreme and not discrete and dice.random() < 0.5:
        terms[-1] = terms[-1]._replace(p=Fraction(-(10 ** dice.randint(3, 6))))
    elif extreme:
        terms[-1] = terms[-1]._replace(c=terms[-1].c / 10 ** dice.randint(4, 8))
    return terms


def bases(terms):
    highest = {(x.p, x.w): x for x in sorted(terms, key=lambda x: x.n)}
    return [x.base for x in highest.values() for _ in range(x.n)]


def polynomials(terms):
    num = fractions([0])
    for term in terms:
        others = bases(terms)
        for _ in range(term.n):
            others.remove(term.base)
        num = np.polyadd(num, product([term.top, *others]))
    return list(np.trim_zeros(num, "f")) or [0], product(bases(terms))


def spoiled(terms, dice, extreme):
    """Return wrong terms, and the name of the slip if it is a known one."""
    if extreme:
        return dice.choice([terms[:-1], [*terms[:-1], terms[-1]._replace(c=-terms[-1].c)]]), None
    i, factor = dice.randrange(len(terms)), dice.choice(SPOILERS)
    moved = [x._replace(p=x.p * factor) if x.p == terms[i].p else x for x in terms]
    scaled = [x._replace(c=x.c * factor) if j == i else x for j, x in enumerate(terms)]
    return dice.choice([moved, scaled]), None


def drawn(dice, right, discrete):
    extreme = dice.random() < 0.25
    terms = random_terms(dice, discrete, extreme)
    return (terms, *((terms, None) if right else spoiled(terms, dice, extreme)), extreme)


def polynomial_text(p, x, digits):
    return "(" + " + ".join(f"{text(c, digits)}*{x}^{len(p) - i}" for i, c in enumerate(p, 1)) + ")"


def sum_text(terms, x, digits, dice, factor=""):
    def written(term):
        if term.w and dice.random() < 0.4:
            parts = (
                f"({text(term.c / 2, digits)} - {j}*{text(term.d / 2, digits)}){factor}"
                f"/({x} - {text(term.p, digits)} - {j}*{text(term.w, digits)})"
                for j in ("j", "(-j)")
            )
            return " + ".join(parts)
        top, base = (polynomial_text(p, x, digits) for p in (term.top, term.base))
        return f"{top}{factor}/{base}^{term.n}"

    return " + ".join(map(written, dice.sample(terms, len(terms))))


def signal_text(terms, discrete, digits, dice):
    """The signal whose transform is the sum of the terms, times z in discrete time."""

    def written(term):
        c, p, n, w, d = term
        if not w and not discrete:
            return f"{text(c, digits)}*t^{n - 1}*exp({text(p, digits)}*t)"
        if not w:
            shifted = f"{text(c, digits)}*k^{n - 1}*{text(p, digits)}^(k - {n - 1})"
            plain = f"{text(c / p ** (n - 1), digits)}*k^{n - 1}*{text(p, digits)}^k"
            return dice.choice([shifted, plain])
        if discrete:
            size, angle = cmath.polar(complex(p, w))
            envelope, wave = f"{text(size, digits)}^k", f"{text(angle, digits)}*k"
        else:
            envelope, wave = f"exp({text(p, digits)}*t)", f"{text(w, digits)}*t"
        if dice.random() < 0.4:
            amplitude, phase = (text(x, digits) for x in cmath.polar(complex(c, -d)))
            return f"{amplitude}*{envelope}*cos({wave} + {phase})"
        return f"{envelope}*({text(c, digits)}*cos({wave}) + {text(d, digits)}*sin({wave}))"

    return " + ".join(map(written, dice.sample(terms, len(terms)))) or "0"


def samples(terms, discrete, times):
    def at(term, x):
        pole = complex(term.p, term.w)
        mode = pole ** (x - term.n + 1) if discrete else cmath.exp(pole * x)
        return (complex(term.c, -term.d) * x ** (term.n - 1) * mode).real

    return np.array([math.fsum(at(term, x) for term in terms) for x in times])


def handed(formula, dice):
    """Hand a formula in as text, or as SymPy builds it."""
    if dice.random() < 0.75:
        return formula
    # The text is this file's own, and SymPy's reader is what makes the case independent.
    return sympy.sympify(formula, {"j": sympy.I, "step": sympy.Heaviside})


def _values(terms):
    num, den = (np.array(p, float) for p in polynomials(terms))
    return [np.polyval(num, [0.37 + 1j, 2.1j]) / np.polyval(den, [0.37 + 1j, 2.1j])]


def _model(terms, dice, dt):
    num, den = polynomials(terms)
    model = companion(den[1:], [0] * (len(den) - 1 - len(num)) + num, 0)
    return lssc.ss(*(m.tolist() for m in in_basis(model, dice)), dt=dt)


def transfer_function(dice, right) -> Case:
    dt, digits = dice.choice([None, 1]), precision(dice)
    terms, mine, slip, extreme = drawn(dice, right, bool(dt))
    x, (num, den) = "z" if dt else "s", polynomials(mine)
    # Multiplied out and rounded, a weak mode's sign is gone: no wrong answer is left to mark.
    style = dice.choice(["sum", "pair", "scaled", "factors", "common factor"])
    style = "sum" if extreme and not right else style
    factor = [1]
    if style == "sum":
        answer = handed(sum_text(mine, x, digits, dice), dice)
    elif style == "pair":
        answer = tuple([number(c, digits) for c in p] for p in (num, den))
    elif style == "factors":
        below = "*".join(polynomial_text(p, x, digits) for p in bases(mine))
        answer = handed(f"{polynomial_text(num, x, digits)}/({below})", dice)
    else:
        factor = [dice.choice([3, 7, -2])] if style == "scaled" else [1, dice.randint(1, 6)]
        answer = "/".join(polynomial_text(product([p, factor]), x, digits) for p in (num, den))
    written = [
        [[number(c, digits) for c in product([p, factor])] for p in polynomials(each)]
        for each in (mine, terms)
    ]
    # Rounding can make a wrong answer the very same text as a right one.
    if not right and style != "sum" and written[0] == written[1]:
        return transfer_function(dice, right)
    kind, arguments = f"{style}, {digits}", (_model(terms, dice, dt),)
    check = lssc.check.transfer_function
    return Case(kind, check, answer, arguments, {}, _values(mine), _values(terms), slip)


def partial_fractions(dice, right) -> Case:
    terms, mine, slip, _ = drawn(dice, right, False)
    if not right and dice.random() < 0.3:
        mine, slip = [x._replace(p=-x.p) for x in terms], "pole-signs"
        if sorted(mine) == sorted(terms):
            return partial_fractions(dice, right)
    answer, G = sum_text(mine, "s", precision(dice), dice), lssc.tf(*polynomials(terms))
    check = lssc.check.partial_fractions
    return Case("sum", check, answer, (G,), {}, _values(mine), _values(terms), slip)


def transform(dice, right) -> Case:
    discrete = dice.random() < 0.5
    terms, mine, slip, _ = drawn(dice, right, discrete)
    if discrete and terms[0].w:
        return transform(dice, right)
    factor, numbers = "*z" * discrete, _values(mine)
    if discrete and not right and dice.random() < 0.3:
        mine, factor, slip, numbers = (
            terms,
            "",
            "missing-z",
            _values(terms) / np.array([0.37 + 1j, 2.1j]),
        )
    answer = handed(sum_text(mine, "z" if discrete else "s", precision(dice), dice, factor), dice)
    check = lssc.check.z_transform if discrete else lssc.check.laplace_transform
    signal = signal_text(terms, discrete, None, dice)
    return Case("sum", check, answer, (signal,), {}, list(numbers), _values(terms), slip)


def _signal(dice, right, discrete):
    terms, mine, slip, _ = drawn(dice, right, discrete)
    if not right and terms[0].n == 2 and dice.random() < 0.4:
        mine, slip = terms[1:], "lost-time-factor"
    answer, times = signal_text(mine, discrete, precision(dice), dice), [1, 2, 3]
    numbers = [samples(mine, discrete, times)]
    if discrete and not right and dice.random() < 0.15:
        answer, slip = f"({signal_text(terms, True, precision(dice), dice)})*step(k - 1)", None
        numbers = [samples(terms, True, times)]
        if sum(x.c for x in terms if x.n == 1) == 0:
            return _signal(dice, right, discrete)
    return terms, handed(answer, dice), numbers, [samples(terms, discrete, times)], slip


def inverse_transform(dice, right) -> Case:
    discrete = dice.random() < 0.5
    terms, answer, *rest = _signal(dice, right, discrete)
    num, den = polynomials(terms)
    F = lssc.tf(num + [0] * discrete, den, 1 if discrete else None)
    check = lssc.check.inverse_z_transform if discrete else lssc.check.inverse_laplace_transform
    return Case("closed form", check, answer, (F,), {}, *rest)


def _free_motion(terms, discrete):
    """Return a model whose output, from the returned state, is the signal."""
    num, den = polynomials(terms)
    A, B, C, _ = companion(den[1:], [0] * (len(den) - 1 - len(num)) + num, 0)
    return lssc.ss(A.tolist(), B.tolist(), C.tolist(), dt=1 if discrete else None), list(B[:, 0])


def response(dice, right) -> Case:
    discrete = dice.random() < 0.5
    terms, answer, *rest = _signal(dice, right, discrete)
    system, x0 = _free_motion(terms, discrete)
    return Case("closed form", lssc.check.response, answer, (system, 0, x0), {}, *rest)


def sampled_response(dice, right) -> Case:
    discrete, digits = dice.random() < 0.5, precision(dice)
    terms, times = random_terms(dice, discrete), [0, 1, 2, 3, 5] if discrete else [0, 0.3, 0.7, 1.6]
    key = samples(terms, discrete, times)
    key[np.abs(key) < 1e-13] = 0
    answer = [number(x, digits) for x in (key if right else spoil(key, dice))]
    system, x0 = _free_motion(terms, discrete)
    check, options = lssc.check.response, {"t": times}
    return Case("samples", check, answer, (system, 0, x0), options, [np.array(answer)], [key])
