"""Linear state-space systems, worked exactly."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lssc.algebra.symbols import k, s, t, z
from lssc.errors import LsscError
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

if TYPE_CHECKING:
    from lssc import check, explorers, plants, problems
    from lssc.display.derivations import explain
    from lssc.display.diagrams import diagram
    from lssc.display.plots import plot
    from lssc.display.sliders import explore
    from lssc.problems.practising import practice

# These are loaded at their first use, which keeps `import lssc` as quick as NumPy and SymPy allow.
_PACKAGES = ("check", "explorers", "plants", "problems")
_FUNCTIONS = {
    "diagram": "lssc.display.diagrams",
    "explain": "lssc.display.derivations",
    "explore": "lssc.display.sliders",
    "plot": "lssc.display.plots",
    "practice": "lssc.problems.practising",
}

__all__ = [
    "Equation",
    "FlowGraph",
    "LsscError",
    "Recursion",
    "StateSpace",
    "TransferFunction",
    "adjugate",
    "between_samples",
    "cayley_hamilton",
    "characteristic_polynomial",
    "check",
    "controllability",
    "dc_gain",
    "diagonalize",
    "diagram",
    "discretize",
    "dual",
    "eigenvalues",
    "eigenvectors",
    "equation",
    "euler_recursion",
    "explain",
    "explore",
    "explorers",
    "feedback",
    "final_value",
    "flow_graph",
    "initial_state",
    "initial_value",
    "inverse_laplace_transform",
    "inverse_z_transform",
    "iterate",
    "jordan",
    "k",
    "laplace_transform",
    "mason",
    "minimal",
    "observability",
    "parallel",
    "partial_fractions",
    "plants",
    "plot",
    "poles",
    "practice",
    "problems",
    "realize",
    "recursion",
    "resolvent",
    "response",
    "s",
    "series",
    "similarity",
    "simulate",
    "solve",
    "ss",
    "stability",
    "t",
    "tf",
    "time_constants",
    "transfer_function",
    "transform",
    "transition_matrix",
    "z",
    "z_transform",
    "zeros",
    "zpk",
]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"lssc.{name}")
    if name in _FUNCTIONS:
        return getattr(import_module(_FUNCTIONS[name]), name)
    raise AttributeError(f"module 'lssc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
