"""The z-transform of a sequence with a symbolic delay, against its defining sum."""

import math

import pytest
import sympy as sp

import lssc


@pytest.mark.parametrize(
    ("f", "sample"),
    [
        ("step(k - m)", lambda k, m: k >= m),
        ("a^(k-m) step(k-m)", lambda k, m: 0.6 ** (k - m) * (k >= m)),
        ("a^k step(k-m)", lambda k, m: 0.6**k * (k >= m)),
        ("k a^k delta[k-m]", lambda k, m: k * 0.6**k * (k == m)),
        ("cos(a k) step(k - 2m)", lambda k, m: math.cos(0.6 * k) * (k >= 2 * m)),
        ("step(m - k)", lambda k, m: k <= m),
        ("k step(2k - m)", lambda k, m: k * (2 * k >= m)),
        ("step(m/2 - k)", lambda k, m: 2 * k <= m),
        ("t step(t - m)", lambda k, m: 0.7 * k * (0.7 * k >= m)),
    ],
)
def test_the_transform_is_the_sum(f, sample):
    F = lssc.z_transform(f)
    for m in (0, 3, 4):
        found = F.subs({"m": m, "T": sp.Rational(7, 10)}).subs({"a": 0.6, "z": 2})
        assert float(found) == pytest.approx(sum(sample(k, m) / 2**k for k in range(80)))


def test_an_impulse_that_may_miss_the_samples_is_refused():
    with pytest.raises(lssc.LsscError, match="falls on a sample"):
        lssc.z_transform("delta(2k - m)")
