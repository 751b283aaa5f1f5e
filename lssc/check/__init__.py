"""Marking answers. The answer comes first, then what the problem gave.

A check never raises on a bad answer, which gets a verdict with a hint. It always raises on a bad
problem.
"""

from lssc.check.bases import similarity, transform
from lssc.check.combining import follow_through, parts
from lssc.check.discretizations import discretization
from lssc.check.eigenbases import eigenvectors
from lssc.check.jordan_forms import jordan
from lssc.check.motions import initial_state, response, solve, transition_matrix
from lssc.check.properties import controllability, observability, stability
from lssc.check.realizations import realization
from lssc.check.spectra import eigenvalues, poles, zeros
from lssc.check.transfers import dc_gain, partial_fractions, transfer_function
from lssc.check.transforms import (
    final_value,
    inverse_laplace_transform,
    inverse_z_transform,
    laplace_transform,
    z_transform,
)
from lssc.check.values import value
from lssc.check.verdict import Verdict

__all__ = [
    "Verdict",
    "controllability",
    "dc_gain",
    "discretization",
    "eigenvalues",
    "eigenvectors",
    "final_value",
    "follow_through",
    "initial_state",
    "inverse_laplace_transform",
    "inverse_z_transform",
    "jordan",
    "laplace_transform",
    "observability",
    "partial_fractions",
    "parts",
    "poles",
    "realization",
    "response",
    "similarity",
    "solve",
    "stability",
    "transfer_function",
    "transform",
    "transition_matrix",
    "value",
    "z_transform",
    "zeros",
]
