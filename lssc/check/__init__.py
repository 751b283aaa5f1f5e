"""Marking answers. The answer comes first, then what the problem gave.

A check never raises on a bad answer, which gets a verdict with a hint. It always raises on a bad
problem.
"""

from lssc.check.discretizations import discretization
from lssc.check.realizations import realization
from lssc.check.verdict import Verdict

__all__ = ["Verdict", "discretization", "realization"]
