import warnings

import numpy as np
import pytest
from scipy import linalg, signal
from scipy.signal import lfilter as renamed

import lssc
from lssc.problems import get
from lssc.problems.forbidden_solvers import call_watched

FILTER = get("write-filter").variant(3)


def by_convolution(b, a, u):
    size = len(u)
    lower = sum(x * np.eye(size, k=-i) for i, x in enumerate(a))
    return list(np.linalg.solve(lower, np.convolve(b, u)[:size]))


def test_a_right_function_written_another_way_passes():
    assert FILTER.check(by_convolution)


@pytest.mark.parametrize("name", ["write-filter", "write-simulation", "write-hold"])
def test_the_reference_agrees_with_scipy(name):
    witness = {
        "write-filter": signal.lfilter,
        "write-simulation": lambda A, B, C, D, u, x0: signal.dlsim((A, B, C, D, 1), u, x0=x0)[1],
        "write-hold": lambda A, B, T: signal.cont2discrete((A, B, A, B), T)[:2],
    }[name]
    for index in (0, 77, 199):
        (part,) = get(name).variant(index)._parts()
        part._forbid = ()
        assert part.check({part.names[0]: witness}, 8)


def swallowing(b, a, u):
    try:
        return signal.lfilter(b, a, u)
    except BaseException:
        return by_convolution(b, a, u)


@pytest.mark.parametrize(
    ("function", "package"),
    [
        (signal.lfilter, "scipy"),
        (lambda b, a, u: renamed(b, a, u), "scipy"),
        (swallowing, "scipy"),
        (lambda b, a, u: lssc.simulate(lssc.tf(b, a, powers="z^-1"), u=u).y, "lssc"),
    ],
)
def test_a_forbidden_solver_earns_nothing_under_any_name(function, package):
    verdict = FILTER.check(function)
    assert (verdict.score, verdict.slip) == (0, "forbidden-solver")
    assert package in verdict.hints[0]


def test_python_control_is_forbidden():
    control = pytest.importorskip("control")
    verdict = get("write-hold").variant(0).check(lambda A, B, T: control.ss(A, B, A, B).sample(T))
    assert verdict.slip == "forbidden-solver"


def test_one_function_can_be_forbidden_and_its_neighbours_allowed():
    A = np.array([[0.0, 1], [-2, -3]])
    assert call_watched(linalg.expm, [A], ["scipy.linalg.expm"]) == (None, "scipy.linalg.expm")
    assert call_watched(linalg.det, [A], ["scipy.linalg.expm"]) == (pytest.approx(2), None)


def test_an_unused_import_is_no_offence(tmp_path, monkeypatch):
    (tmp_path / "some_solver.py").write_text("def setup():\n    return 1\n\nsetup()\n")
    monkeypatch.syspath_prepend(tmp_path)

    def importing():
        import some_solver  # noqa: F401

        return 5

    assert call_watched(importing, [], ["some_solver"]) == (5, None)


def test_a_grader_can_carry_the_watch_through_its_proxy():
    class Proxy:
        def __call__(self, *arguments):
            raise AssertionError("called without the watch")

    @call_watched.register
    def _(proxy: Proxy, arguments, forbid):
        return call_watched(signal.lfilter, arguments, list(forbid))

    assert FILTER.check(Proxy()).slip == "forbidden-solver"


def leaking(b, a, u):
    raise ValueError(f"secret {b}")


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (None, "No answer"),
        ("by_convolution", "should be a function"),
        (lambda b, a, u: None, "returns None"),
        (lambda b, a, u: [[1], [1, 2]], "should return numbers"),
        (lambda b, a, u: u[1:], "shape"),
        (lambda b, a, u: u * np.nan, "wrong values"),
        (lambda b, a, u: np.zeros(10**6), "should return numbers"),
        (lambda b: b, "TypeError"),
        (lambda b, a, u: exit(), "SystemExit"),
        (leaking, "ValueError"),
        (lambda b, a, u: np.ravel(FILTER.given.y), "shape"),
    ],
)
def test_a_bad_function_gets_a_verdict_that_shows_no_input(function, words):
    verdict = FILTER.check(function)
    assert verdict.score == 0
    assert words in repr(verdict)
    assert "secret" not in repr(verdict)


def test_changing_the_arguments_or_warning_costs_nothing():
    def untidy(b, a, u):
        warnings.warn("careful", stacklevel=1)
        y = by_convolution(b, a, u)
        u[:] = 0
        return y

    with warnings.catch_warnings(record=True) as caught:
        assert FILTER.check(untidy)
        assert FILTER.check(untidy)
    assert not caught


def test_a_known_mistake_is_named_and_keeps_the_cases_that_it_passes():
    verdict = FILTER.check(lambda b, a, u: by_convolution(b, [1, *a[1:]], u))
    assert (verdict.slip, verdict.score) == ("not-monic", 0.5)
