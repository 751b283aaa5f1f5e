import pytest

from benchmarks.checking import SHARES, judged


@pytest.mark.parametrize("right", [True, False])
@pytest.mark.parametrize("make", SHARES, ids=lambda make: make.__name__)
def test_generated_answers_get_no_false_verdict(make, right):
    count = 120 if make.__name__ == "realization" else 8
    results = list(judged(make, right, count, seed=7))
    assert [case for case, verdict, _ in results if verdict.correct != right] == []
    assert all((verdict.score == 1) == right != bool(verdict.hints) for _, verdict, _ in results)
