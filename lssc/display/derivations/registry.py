"""Which function writes the working of each operation."""

from collections.abc import Callable
from typing import Any

from lssc.algebra.working import Working
from lssc.display.derivations import (
    bases,
    exponentials,
    forward,
    inverting,
    joining,
    motions,
    properties,
    realizations,
    recovering,
    sampled,
)
from lssc.display.derivations.board import Board
from lssc.theory import (
    connection,
    coordinates,
    discretizing,
    eigenstructure,
    fraction_sums,
    initial_states,
    limit_theorems,
    masons_rule,
    poles_and_zeros,
    realizing,
    recovery,
    responses,
    solving,
    stable_region,
    structure,
    transforms,
    transition,
)

Lecturer = Callable[[Any, Any, Working], Board]
"""Takes the operation's arguments by name, its result, and the notes that it made.

Among the arguments, `stated` names those that the caller gave, which are not mere defaults.
"""

LECTURERS: dict[Callable[..., Any], Lecturer] = {
    realizing.realize: realizations.realize,
    realizing.minimal: realizations.minimal,
    recovery.transfer_function: recovering.transfer_function,
    masons_rule.mason: recovering.mason,
    fraction_sums.partial_fractions: inverting.partial_fractions,
    transforms.inverse_laplace_transform: inverting.inverse_laplace_transform,
    transforms.inverse_z_transform: inverting.inverse_z_transform,
    transforms.laplace_transform: forward.laplace_transform,
    transforms.z_transform: forward.z_transform,
    limit_theorems.initial_value: forward.initial_value,
    limit_theorems.final_value: forward.final_value,
    coordinates.transform: bases.transform,
    coordinates.similarity: bases.similarity,
    eigenstructure.eigenvalues: bases.eigenvalues,
    eigenstructure.eigenvectors: bases.eigenvectors,
    eigenstructure.diagonalize: bases.diagonalize,
    eigenstructure.jordan: bases.jordan,
    transition.transition_matrix: exponentials.transition_matrix,
    transition.cayley_hamilton: exponentials.cayley_hamilton,
    responses.response: motions.response,
    solving.solve: motions.solve,
    initial_states.initial_state: motions.initial_state,
    discretizing.discretize: sampled.discretize,
    structure.characteristic_polynomial: properties.characteristic_polynomial,
    structure.adjugate: properties.adjugate,
    structure.resolvent: properties.resolvent,
    structure.controllability: properties.controllability,
    structure.observability: properties.observability,
    poles_and_zeros.poles: properties.poles,
    poles_and_zeros.zeros: properties.zeros,
    poles_and_zeros.dc_gain: properties.dc_gain,
    poles_and_zeros.time_constants: properties.time_constants,
    stable_region.stability: properties.stability,
    connection.dual: joining.dual,
    connection.series: joining.series,
    connection.parallel: joining.parallel,
    connection.feedback: joining.feedback,
}
