"""The public models and operations, which `lssc` loads together at the first use of one."""

# ruff: noqa: F401

from lssc.algebra.symbols import k, s, t, z
from lssc.models.equations import Equation
from lssc.models.graph import FlowGraph
from lssc.models.recursions import Recursion
from lssc.models.state_space import StateSpace
from lssc.models.transfer import TransferFunction
from lssc.theory.building import equation, flow_graph, ss, tf, zpk
from lssc.theory.connection import dual, feedback, parallel, series
from lssc.theory.coordinates import similarity, transform
from lssc.theory.discretizing import discretize
from lssc.theory.eigenstructure import diagonalize, eigenvalues, eigenvectors, jordan
from lssc.theory.fraction_sums import partial_fractions
from lssc.theory.initial_states import initial_state
from lssc.theory.intersample import between_samples
from lssc.theory.iteration import iterate
from lssc.theory.limit_theorems import final_value, initial_value
from lssc.theory.masons_rule import mason
from lssc.theory.nonlinear import euler_recursion, recursion
from lssc.theory.poles_and_zeros import dc_gain, poles, time_constants, zeros
from lssc.theory.realizing import minimal, realize
from lssc.theory.recovery import transfer_function
from lssc.theory.responses import response
from lssc.theory.simulation import simulate
from lssc.theory.solving import solve
from lssc.theory.stable_region import stability
from lssc.theory.structure import (
    adjugate,
    characteristic_polynomial,
    controllability,
    observability,
    resolvent,
)
from lssc.theory.transforms import (
    inverse_laplace_transform,
    inverse_z_transform,
    laplace_transform,
    z_transform,
)
from lssc.theory.transition import cayley_hamilton, transition_matrix
