"""Right and wrong matrices and eigenstructure, for the benchmark of the checker.

A is built from its Jordan form and a P, so those are known without the library. Exponentials come
from SciPy.
"""

from fractions import Fraction

import numpy as np
import sympy
from scipy.linalg import expm

import lssc
from benchmarks.checking_cases import SPOILERS, Case, number, precision, spoil, table, text
from benchmarks.checking_models import fractions

SCALES = (1, -1, 2, Fraction(1, 3), Fraction(-5, 7), 1000)


def inverse(P):
    return fractions([[Fraction(x.p, x.q) for x in row] for row in sympy.Matrix(P).inv().tolist()])


def random_basis(dice, n):
    while True:
        P = np.array([[dice.randint(-2, 3) for _ in range(n)] for _ in range(n)])
        if abs(np.linalg.det(P)) > 0.5 and (P != 0).sum() > n:
            return fractions(P.tolist())


def doubles(matrix):
    return np.array(matrix, dtype=object).astype(complex)


class Plant:
    """A model of order 2 or 3, with its chains of states and their eigenvalues."""

    def __init__(self, dice, repeated=False):
        n, size = dice.randint(2, 3), Fraction(1, dice.choice([1, 1, 3]))
        values = [x * size for x in dice.sample([-7, -5, -3, -2, -1, 1, 4], n)]
        self.chains = [[i] for i in range(n)]
        if repeated:
            values[1], self.chains = values[0], [[0, 1], *self.chains[2:]]
        self.J, self.P = fractions(np.diag(values).tolist()), random_basis(dice, n)
        self.J[0, 1] = Fraction(repeated)
        self.A, self.values, self.n = self.P @ self.J @ inverse(self.P), values, n
        self.B, self.C = self.P @ fractions([[1]] * n), fractions([[1] * n]) @ inverse(self.P)
        self.matrices = [self.A, self.B, self.C, fractions([[0]])]
        self.system = lssc.ss(*(m.tolist() for m in self.matrices))

    def reordered(self, dice):
        """Return J and P with the chains shuffled and scaled."""
        chains = dice.sample(self.chains, len(self.chains))
        order = [i for chain in chains for i in chain]
        scales = fractions([c for chain in chains for c in [dice.choice(SCALES)] * len(chain)])
        return self.J[np.ix_(order, order)], self.P[:, order] * scales


def eigenvalues(dice, right) -> Case:
    plant, digits, slip = Plant(dice, dice.random() < 0.3), precision(dice), None
    values = dice.sample(plant.values, plant.n)
    if not right:
        wrong = [(list(spoil(values, dice)), None), (values[1:], None)]
        values, slip = dice.choice([*wrong, ([-x for x in values], "pole-signs")])
        if sorted(values) == sorted(plant.values):
            return eigenvalues(dice, right)
    answer, check = [number(x, digits) for x in values], lssc.check.eigenvalues
    check = dice.choice([check, lssc.check.poles]) if len(plant.chains) == plant.n else check
    key = [doubles(sorted(plant.values))]
    return Case("list", check, answer, (plant.system,), {}, [doubles(answer)], key, slip)


def _is_eigenbasis(A, V):
    parallel = all(not (np.outer(A @ v, v) - np.outer(v, A @ v)).any() for v in V.T)
    return parallel and sympy.Matrix(V).det() != 0


def eigenvectors(dice, right) -> Case:
    plant, digits, slip = Plant(dice), precision(dice), None
    J, V = plant.reordered(dice)
    if not right:
        twice = V[:, [0, *range(plant.n - 1)]] * fractions([3] + [1] * (plant.n - 1))
        V, slip = dice.choice([(spoil(V, dice), None), (twice, None), (V.T, "transposed")])
        if _is_eigenbasis(plant.A, V):
            return eigenvectors(dice, right)
    if slip is None and dice.random() < 0.4:
        V = V.astype(float) / np.linalg.norm(V.astype(float), axis=0)
    answer = vectors = table(V, digits)
    if dice.random() < 0.4:
        answer = ([number(x, digits) for x in J.diagonal()], vectors)
    check, arrays = lssc.check.eigenvectors, ([doubles(vectors)], [doubles(plant.P)])
    return Case("columns", check, answer, (plant.system,), {}, *arrays, slip)


def jordan(dice, right) -> Case:
    plant, digits, slip = Plant(dice, dice.random() < 0.6), precision(dice), None
    J, P = plant.reordered(dice)
    if not right:
        wrong = [(spoil(J, dice), P, None), (J, spoil(P, dice), None)]
        J, P, slip = dice.choice([*wrong, (J, inverse(P), "p-for-inverse")])
        if not (plant.A @ P - P @ J).any():
            return jordan(dice, right)
    answer = table(J, digits), table(P, digits)
    arrays = list(map(doubles, answer)), [doubles(plant.J), doubles(plant.P)]
    return Case("J and P", lssc.check.jordan, answer, (plant.A.tolist(),), {}, *arrays, slip)


def change_of_state(dice, right) -> Case:
    plant, digits, slip = Plant(dice), precision(dice), None
    P = random_basis(dice, plant.n)

    def after(P):
        return [inverse(P) @ plant.A @ P, inverse(P) @ plant.B, plant.C @ P, plant.matrices[3]]

    key, mine, swapped = after(P), P, dice.random() < 0.5
    if not right:
        mine, slip = (inverse(P), "p-for-inverse") if swapped else (spoil(P, dice), None)
        if (mine == P).all() or sympy.Matrix(mine).det() == 0:
            return change_of_state(dice, right)
    if dice.random() < 0.5:
        answer, second = table(mine, digits), lssc.ss(*(m.tolist() for m in key))
        arrays = [doubles(answer)], [doubles(P)]
        return Case("P", lssc.check.similarity, answer, (plant.system, second), {}, *arrays, slip)
    matrices = after(mine) if swapped or right else [spoil(key[0], dice), *key[1:]]
    answer = [table(m, digits) for m in matrices]
    arrays = list(map(doubles, answer)), list(map(doubles, key))
    arguments = plant.system, P.tolist()
    return Case("matrices", lssc.check.transform, answer, arguments, {}, *arrays, slip)


def _exponential(A, time):
    found = expm(A.astype(float) * time)
    return np.where(np.abs(found) < 1e-14 * np.abs(found).max(), 0, found)


def transition_matrix(dice, right) -> Case:
    plant, digits, slip = Plant(dice, dice.random() < 0.4), precision(dice), None
    key, check = _exponential(plant.A, 0.3), lssc.check.transition_matrix
    if dice.random() < 0.5:
        mine = key
        if not right:
            entrywise = np.exp(0.3 * plant.A.astype(float)), "entrywise-exponential"
            mine, slip = dice.choice([(spoil(key, dice), None), entrywise])
        answer = table(mine, digits)
        arrays = [doubles(answer)], [key]
        return Case("at a time", check, answer, (plant.system, 0.3), {}, *arrays, slip)
    P, W = plant.P, inverse(plant.P)
    modes = [
        [sum(np.outer(P[:, i], W[i]) for i in chain), plant.values[chain[0]], 0]
        for chain in plant.chains
    ]
    modes += [[np.outer(P[:, 0], W[1]), plant.values[0], 1]] * bool(plant.J[0, 1])
    if not right and plant.J[0, 1] and dice.random() < 0.5:
        modes, slip = modes[:-1], "lost-time-factor"
    elif not right:
        mode = dice.choice(modes)
        mode[:2] = dice.choice(
            [(spoil(mode[0], dice), mode[1]), (mode[0], mode[1] * dice.choice(SPOILERS))]
        )

    def entry(i, j):
        terms = (f"{text(R[i, j], digits)}*t^{n}*exp({text(p, digits)}*t)" for R, p, n in modes)
        return " + ".join(terms)

    answer = [[entry(i, j) for j in range(plant.n)] for i in range(plant.n)]
    numbers = sum(R.astype(float) * 0.3**n * np.exp(0.3 * p) for R, p, n in modes)
    return Case("closed form", check, answer, (plant.system,), {}, [numbers], [key], slip)


def discretization(dice, right) -> Case:
    plant, digits, slip = Plant(dice), precision(dice), None
    A, B, T, n = plant.A.astype(float), plant.B.astype(float), dice.choice([0.1, 0.25]), plant.n
    both = _exponential(np.block([[A, B], [np.zeros((1, n + 1))]]), T)
    mine = key = both[:n, :n], both[:n, n:]
    if not right:
        mine, slip = dice.choice(
            [
                ((np.eye(n) + T * A, T * B), "euler-for-zoh"),
                ((key[0], T * B), "input-not-integrated"),
                ((key[0], spoil(key[1], dice)), None),
                ((spoil(key[0], dice), key[1]), None),
            ]
        )
    answer, check = [table(m, digits) for m in mine], lssc.check.discretization
    return Case("zoh", check, answer, (plant.system, T), {}, list(map(doubles, answer)), key, slip)


def property_of(dice, right) -> Case:
    plant = Plant(dice)
    if dice.random() < 0.5:
        words = ["asymptotically stable", "unstable", "marginally stable"]
        truth = int(max(plant.values) > 0)
        mine = truth if right else dice.choice([i for i in range(3) if i != truth])
        answer = dice.choice([str.lower, str.title, "{}.".format])(words[mine])
        return Case("words", lssc.check.stability, answer, (plant.system,), {}, [mine], [truth])
    reached = [dice.choice([0, 1, 2]) for _ in range(plant.n)]
    system = lssc.ss(plant.A.tolist(), list(plant.P @ fractions(reached)), plant.C.tolist())
    truth = np.count_nonzero(reached)
    mine = truth if right else dice.choice([i for i in range(plant.n + 1) if i != truth])
    return Case("rank", lssc.check.controllability, mine, (system,), {}, [mine], [truth])
