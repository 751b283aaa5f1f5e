"""Right and wrong realizations, for the benchmark of the checker.

The answers are made here with fractions and NumPy, and whether each is right is settled by exact
arithmetic on Markov parameters, so that neither depends on the library.
"""

from fractions import Fraction

import numpy as np

import lssc
from benchmarks.checking_cases import Case


def fractions(rows):
    return np.vectorize(Fraction, otypes=[object])(np.array(rows, dtype=object))


def companion(a, c, d):
    """Coefficients start with the highest power, and a leaves out the leading 1."""
    A = np.eye(len(a), k=1, dtype=int).astype(object)
    A[-1] = [-x for x in a[::-1]]
    return [
        fractions(m)
        for m in (A, np.eye(len(a), dtype=int)[:, -1:].tolist(), [list(c[::-1])], [[d]])
    ]


def diagonal(poles, residues):
    A = np.diag(np.array(poles, dtype=object))
    return [fractions(m) for m in (A, [[1]] * len(poles), [list(residues)], [[0]])]


def markov(model, count=12):
    A, x, C, D = model
    found = [D[0, 0]]
    for _ in range(count):
        found.append((C @ x)[0, 0])
        x = A @ x
    return found


def in_basis(model, dice, spread=1):
    """Apply a few shears, a shuffle and a scaling, each of which is easy to undo exactly."""
    A, B, C, D = (m.copy() for m in model)
    n = len(A)
    for _ in range(dice.randint(0, n) * (n > 1) * bool(spread)):
        (i, j), m = dice.sample(range(n), 2), dice.choice([-spread, spread])
        A[:, j] += m * A[:, i]
        C[:, j] += m * C[:, i]
        A[i] -= m * A[j]
        B[i] -= m * B[j]
    order = dice.sample(range(n), n)
    scale = fractions([dice.choice([1, -1, 2, 3, Fraction(1, 7), 10]) for _ in range(n)])
    return [
        A[np.ix_(order, order)] * scale / scale[:, None],
        B[order] / scale[:, None],
        C[:, order] * scale,
        D,
    ]


def badly_scaled(model, dice):
    A, B, C, D = model
    scale = fractions([Fraction(10) ** dice.randint(-7, 7) for _ in A])
    return [A * scale / scale[:, None], B / scale[:, None], C * scale, D]


def floats(model, digits=17):
    return [np.vectorize(lambda x: float(f"{float(x):.{digits}g}"))(m) for m in model]


def written(model, dice):
    """Hand the answer in as fractions, text, full floats, or floats of four to six figures."""
    style = dice.choice(["exact", "text", "floats", "rounded", "rounded"])
    if style == "text":
        return style, ["[" + "; ".join(" ".join(map(str, row)) for row in m) + "]" for m in model]
    if style == "exact":
        return style, [m.tolist() for m in model]
    return style, floats(model, 17 if style == "floats" else dice.choice([4, 4, 5, 6]))


def product(factors):
    result = fractions([1])
    for factor in factors:
        result = np.convolve(result, fractions(factor))
    return list(result)


class Problem:
    """A transfer function of order 2 to 4, with real, repeated or complex poles."""

    def __init__(self, dice):
        self.dt = dice.choice([None, None, 1])
        size = Fraction(1, 10) if self.dt else 1
        factors = [[1, dice.randint(-2, 9) * size] for _ in range(dice.randint(2, 4))]
        if dice.random() < 0.3:
            sigma, omega = dice.randint(0, 4) * size, dice.randint(1, 5) * size
            factors[:2] = [[1, 2 * sigma, sigma**2 + omega**2]]
        self.lead, self.a = dice.choice([1, 1, 2, 3]), product(factors)[1:]
        n = len(self.a)
        self.num = [
            dice.choice([-5, -3, -2, -1, 1, 2, 4, 7, 9]) for _ in range(dice.randint(1, n + 1))
        ]
        self.b = [Fraction(x, self.lead) for x in [0] * (n + 1 - len(self.num)) + self.num]
        self.key = self.divided(self.b, self.a)
        self.c, self.d = list(self.key[2][0, ::-1]), self.b[0]
        self.G = lssc.tf(self.num, [self.lead * x for x in [1, *self.a]], self.dt)

    @staticmethod
    def divided(b, a):
        return companion(a, [x - b[0] * y for x, y in zip(b[1:], a, strict=True)], b[0])

    def slips(self):
        a, b, c, d, n = self.a, self.b, self.c, self.d, len(self.a)
        yield "denominator-sign", companion([-x for x in a], c, d)
        yield "reversed-coefficients", companion(a, c[::-1], d)
        yield "reversed-coefficients", companion(a[::-1], c, d)
        yield "feedthrough-forgotten", companion(a, c, 0)
        yield "feedthrough-not-divided-out", companion(a, b[1:], d)
        yield "not-monic", self.divided([self.lead * x for x in b], [self.lead * x for x in a])
        yield "numerator-not-scaled", self.divided([self.lead * x for x in b], a)
        if len(self.num) < n:
            yield "numerator-padded-wrongly", companion(a, (b[-len(self.num) :] + [0] * n)[:n], 0)
        if self.dt and len(self.num) <= n:
            yield "z-as-inverse-z", self.divided((b[-len(self.num) :] + [0] * n)[: n + 1], a)


def modal_problem(dice, extreme=False):
    poles = [-p for p in dice.sample(range(1, 10), dice.randint(2, 4))]
    residues = [Fraction(dice.choice([-7, -2, -1, 1, 3, 5]), dice.choice([1, 3])) for _ in poles]
    if extreme and dice.random() < 0.5:
        poles[-1] = -(10 ** dice.randint(3, 6))
    elif extreme:
        residues[-1] /= 10 ** dice.randint(4, 8)
    a = product([1, -p] for p in poles)
    others = (np.array(product([1, -q] for q in poles if q != p)) for p in poles)
    c = list(sum(r * other for r, other in zip(residues, others, strict=True)))
    return poles, residues, lssc.tf(c, a), companion(a[1:], c, 0)


def spoiled(rounded, key) -> bool:
    """Say whether rounding moved the frequency response by over 5% of its peak."""

    def response(A, B, C, D):
        points = (0.23 + 1j) * (np.abs(np.linalg.eigvals(floats(key)[0])) + 0.1)
        return np.array(
            [(C @ np.linalg.solve(x * np.eye(len(A)) - A, B) + D).item() for x in points]
        )

    wanted = response(*floats(key))
    return np.abs(response(*rounded) - wanted).max() > 0.05 * np.abs(wanted).max()


def case(kind, answer, G, key, slip=None) -> Case:
    """The key is the controllable form, which an entrywise grader would compare with."""
    numbers = lssc.ss(*answer).to_numpy()
    return Case(kind, lssc.check.realization, answer, (G,), {}, numbers, floats(key), slip)


def right_case(dice) -> Case:
    kind = dice.choice(["canonical", "dual", "basis", "basis", "scaled", "modal", "weak mode"])
    if kind in ("modal", "weak mode"):
        poles, residues, G, key = modal_problem(dice, extreme=kind == "weak mode")
        model = in_basis(diagonal(poles, residues), dice, spread=0)
    else:
        problem = Problem(dice)
        G, key = problem.G, problem.key
        A, B, C, D = key
        model = {"canonical": key, "dual": [A.T, C.T, B.T, D]}.get(kind)
        model = model or (in_basis if kind == "basis" else badly_scaled)(key, dice)
    assert markov(model) == markov(key)
    style, answer = written(model, dice)
    if style == "rounded" and spoiled(answer, key):
        return right_case(dice)
    return case(f"{kind}, {style}", answer, G, key)


def wrong_case(dice) -> Case:
    kind, slip = dice.choice(["slip", "slip", "entry", "scaled", "touchy", "weak mode"]), None
    if kind == "weak mode":
        poles, residues, G, key = modal_problem(dice, extreme=True)
        lost = diagonal(poles[:-1], residues[:-1]), diagonal(poles, [*residues[:-1], -residues[-1]])
        model = in_basis(dice.choice(lost), dice, spread=0)
    else:
        problem = Problem(dice)
        G, key = problem.G, problem.key
        if kind == "slip":
            slip, model = dice.choice(list(problem.slips()))
        else:
            model = [m.copy() for m in key]
            row = dice.choice([model[0][-1], model[2][0]])
            row[dice.randrange(len(row))] *= dice.choice(
                [-1, 2, Fraction(9, 10), Fraction(101, 100)]
            )
        if kind == "touchy":
            model = in_basis(model, dice, spread=40)
        elif kind == "scaled":
            model = badly_scaled(model, dice)
        elif dice.random() < 0.5:
            model = in_basis(model, dice, spread=0)
    if markov(model) == markov(key):
        return wrong_case(dice)
    # In a touchy basis, short decimals are also the rounding of a right answer: none could tell.
    if kind == "touchy" and all(map(np.array_equal, floats(model), floats(model, 10))):
        return wrong_case(dice)
    style, answer = ("floats", floats(model)) if kind == "touchy" else written(model, dice)
    return case(f"{kind}, {style}", answer, G, key, slip)


def realization(dice, right) -> Case:
    return right_case(dice) if right else wrong_case(dice)
