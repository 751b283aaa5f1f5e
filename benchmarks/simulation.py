"""Simulating a discrete model: speed, accuracy, memory and growth."""

import tracemalloc
from collections.abc import Iterator

import numpy as np

import lssc
from benchmarks.timing import Row, speedup, timed


def problem(n, steps):
    dice = np.random.default_rng(n)
    A, B, C, D = (dice.normal(size=shape) for shape in ((n, n), (n, 1), (1, n), (1, 1)))
    A *= 0.98 / np.abs(np.linalg.eigvals(A)).max()
    return (A, B, C, D), np.arange(steps, dtype=float), dice.normal(size=steps)


def simulation(library, n, steps):
    if library == "lssc":

        def work(model, t, u):
            return lssc.simulate(lssc.ss(*model, dt=1), t, u).y

    elif library == "SciPy":
        from scipy import signal

        def work(model, t, u):
            return signal.dlsim((*model, 1), u, t)[1]

    else:
        import control

        def work(model, t, u):
            return control.forced_response(control.ss(*model, 1), t, u).outputs

    work(*problem(2, 10))
    given = problem(n, steps)
    return lambda: work(*given), lambda y: np.array(y, float).ravel()


def recursion(model, u, kind):
    A, B, C, D = (matrix.astype(kind) for matrix in model)
    x, y = np.zeros(len(A), kind), []
    for now in u.astype(kind):
        y.append(C[0] @ x + D[0, 0] * now)
        x = A @ x + B[:, 0] * now
    return np.array(y)


def accuracy(name, model, u) -> Row:
    reference = recursion(model, u, np.longdouble)
    found = lssc.simulate(lssc.ss(*model, dt=1), u=u).y[:, 0], recursion(model, u, float)
    ours, plain = (float(np.abs(y - reference).max() / np.abs(reference).max()) for y in found)
    job = f"Error against extended precision, {name}"
    return Row(
        job,
        f"{ours:.1e}",
        f"plain loop {plain:.1e}",
        f"{ours / plain:.2g}×",
        "within 3×",
        ours <= 3 * plain,
    )


def memory(n, steps) -> Row:
    model, t, u = problem(n, steps)
    tracemalloc.start()
    run = lssc.simulate(lssc.ss(*model, dt=1), t, u)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    returned = run.x.nbytes + run.y.nbytes
    sizes = f"{peak / 1e6:.0f} MB", f"x and y {returned / 1e6:.0f} MB"
    return Row(
        f"Peak memory, n = {n}",
        *sizes,
        f"{peak / returned:.2f}×",
        "within 2×",
        peak <= 2 * returned,
    )


def rows() -> Iterator[Row]:
    for n, steps, target in ((4, 10**6, 30), (50, 10**5, 2)):
        runs = {
            x: timed(simulation, x, n, steps, limit=60) for x in ("lssc", "SciPy", "python-control")
        }
        ours = runs.pop("lssc")
        for run in runs.values():
            np.testing.assert_allclose(ours.result, run.result, atol=1e-9)
        yield speedup(f"simulate, {steps:,} steps, n = {n}", ours, runs, target)
        longer = timed(simulation, "lssc", n, 10 * steps)
        growth = longer.seconds / ours.seconds
        yield Row(
            f"Ten times the steps, n = {n}",
            str(longer),
            f"lssc {ours}",
            f"{growth:.1f}×",
            "about 10×",
            growth < 14,
        )
        model, _, u = problem(n, 20_000)
        yield accuracy(f"n = {n}", model, u)
        yield memory(n, steps)
    companion = lssc.realize(lssc.zpk([], [0.99] * 4, 1, dt=1)).to_numpy()
    yield accuracy("companion form of (z − 0.99)⁴", companion, problem(1, 20_000)[2])
