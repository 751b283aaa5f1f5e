"""The state-space model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr, ImmutableMatrix

from lssc.algebra import limits
from lssc.algebra.decimals import as_complex, as_result_matrix, is_rounded
from lssc.algebra.exact_input import Reader, substituted
from lssc.algebra.field import Array, Field
from lssc.algebra.field_choice import field_for, is_equal
from lssc.algebra.text.printing import matrix_block, to_latex
from lssc.algebra.text.symbols import k, listed, s, symbols_of, t, z
from lssc.errors import LsscValueError
from lssc.models import exporting
from lssc.models.base import Model
from lssc.models.time_base import period_note, read_dt, require_constant, same_time, time_name
from lssc.models.typeset import aligned

_LARGE = 150
_SHOWN_STATES = 12

Table = Any
"""An exact SymPy matrix, or a large NumPy array that has not been needed exactly yet."""


def _large_array(value: Any) -> Array | None:
    if not isinstance(value, np.ndarray | list):
        return None
    try:
        array = np.array(value)
    except (TypeError, ValueError):
        return None
    usable = array.dtype.kind in "iu" or array.dtype == np.float64
    return array if usable and array.size > _LARGE and array.ndim in (1, 2) else None


def _table(reader: Reader, value: Any, name: str) -> tuple[Table, int]:
    array = _large_array(value)
    if array is None:
        return reader.table(value, name)
    if not np.isfinite(array).all():
        reader.number(array[~np.isfinite(array)][0], name)
    reader.decimal |= array.dtype.kind == "f"
    return np.atleast_2d(array), array.ndim


def _size(table: Table) -> str:
    return "×".join(map(str, table.shape))


def _described(name: str, table: Table, dimensions: int, axis: int) -> str:
    count = table.shape[axis] if dimensions == 2 else max(table.shape)
    one, many = (
        (("row", "rows"), ("column", "columns"))[axis] if dimensions == 2 else ("entry", "entries")
    )
    return f"{name} has {count} {one if count == 1 else many}"


def fitted(given: list[tuple[Table, int]]) -> list[Table]:
    """Turn flat lists the way that makes sense, and check that the sizes agree."""
    (A, _), (B, b_dimensions), (C, c_dimensions), (D, d_dimensions) = given
    n = 0 if 0 in A.shape else A.shape[0]
    if n and A.shape[1] != n:
        raise LsscValueError(f"A is {_size(A)}, but must be square: one row and column per state.")
    if n == 0:
        A = ImmutableMatrix.zeros(0, 0)
        if 0 in B.shape and (B.shape[0] or not B.shape[1]):
            B = ImmutableMatrix.zeros(0, D.shape[1])
        if 0 in C.shape and (b_dimensions < 2 or not C.shape[0]):
            C = ImmutableMatrix.zeros(D.shape[0], 0)
    else:
        B = B.T if b_dimensions < 2 and n > 1 else B
        C = C.T if c_dimensions < 2 and n == 1 else C
    for name, table, dimensions, axis in (("B", B, b_dimensions, 0), ("C", C, c_dimensions, 1)):
        if table.shape[axis] != n:
            turned = dimensions == 2 and table.shape[1 - axis] == n
            raise LsscValueError(
                f"{_described(name, table, dimensions, axis)} but A is {n}×{n}: {name} needs one "
                f"{('row', 'column')[axis]} for each state.{' Is it transposed?' * turned}"
            )
    wanted = (C.shape[0], B.shape[1])
    if D.shape == (1, 1) and D[0, 0] == 0:
        D = ImmutableMatrix.zeros(*wanted)
    elif d_dimensions == 1 and wanted[1] == 1:
        D = D.T
    if D.shape != wanted:
        raise LsscValueError(
            f"D is {_size(D)}, but must be {wanted[0]}×{wanted[1]}: one row for each row of C, "
            "and one column for each column of B."
        )
    return [A, B, C, D]


class StateSpace(Model):
    """The model ẋ = Ax + Bu, or x[k+1] = Ax[k] + Bu[k], with y = Cx + Du. Built by `ss`."""

    _tables: tuple[Table, ...]
    _as_stable: Callable[[], StateSpace] | None = None

    def __init__(self, A: Any, B: Any, C: Any, D: Any = 0, dt: Any = None) -> None:
        reader, dt = Reader(), read_dt(dt)
        given = zip("ABCD", (A, B, C, 0 if D is None else D), strict=True)
        tables = fitted([_table(reader, value, name) for name, value in given])
        for name, table in zip("ABCD", tables, strict=True):
            if isinstance(table, ImmutableMatrix):
                require_constant(table.flat(), name, s, z, t, *[k] * (dt is not None))
        vars(self).update(_tables=tuple(tables), dt=dt, decimal=reader.decimal)

    @cached_property
    def _exact(self) -> tuple[ImmutableMatrix, ...]:
        return tuple(
            Reader().table(table, "A")[0] if isinstance(table, np.ndarray) else table
            for table in self._tables
        )

    @cached_property
    def matrices(self) -> tuple[ImmutableMatrix, ...]:
        """A, B, C and D, as SymPy matrices."""
        return tuple(as_result_matrix(matrix, self.decimal) for matrix in self._exact)

    @property
    def A(self) -> ImmutableMatrix:
        return self.matrices[0]

    @property
    def B(self) -> ImmutableMatrix:
        return self.matrices[1]

    @property
    def C(self) -> ImmutableMatrix:
        return self.matrices[2]

    @property
    def D(self) -> ImmutableMatrix:
        return self.matrices[3]

    @property
    def order(self) -> int:
        """The number of states."""
        return int(self._tables[0].shape[0])

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of outputs and of inputs."""
        outputs, inputs = self._tables[3].shape
        return outputs, inputs

    def evalf(self) -> StateSpace:
        """Return the same model, shown in decimals and with irrational results as floats."""
        return as_stable_as(self._as_stable, from_tables(self._tables, self.dt, decimal=True))

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> StateSpace:
        """Give values to parameters, by name or by symbol."""
        chosen, dt, decimal = self._substitution(entries(self), values, named)
        matrices = [m.applyfunc(lambda x: substituted(x, chosen)) for m in self._exact]
        return from_tables(matrices, dt, decimal)

    def to_numpy(self) -> tuple[Array, ...]:
        """Return A, B, C and D as arrays of floats."""
        return tuple(
            table.astype(float) if isinstance(table, np.ndarray) else numeric(table)
            for table in self._tables
        )

    def to_scipy(self) -> Any:
        """Return a scipy.signal.StateSpace."""
        return exporting.scipy_model("StateSpace", self.to_numpy(), self.dt)

    def to_control(self) -> Any:
        """Return a python-control StateSpace."""
        return exporting.control_model("ss", self.to_numpy(), self.dt)

    def to_sympy(self) -> Any:
        """Return a sympy.physics.control.StateSpace."""
        return exporting.sympy_class("StateSpace", self.dt)(*map(ImmutableMatrix, self.matrices))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StateSpace):
            return NotImplemented
        if hash(self) != hash(other) or not same_time(self.dt, other.dt):
            return False
        return all(is_equal(a, b) for a, b in zip(entries(self), entries(other), strict=True))

    def __hash__(self) -> int:
        return hash((self.order, self.shape, self.dt is None))

    def _summary(self) -> str:
        outputs, inputs = self.shape
        return f"{self.order} states, {inputs} in, {outputs} out, {time_name(self.dt)}"

    def _text(self) -> str:
        head = f"State-space model: {self._summary()}"
        if self.order > _SHOWN_STATES:
            return head
        named = zip("ABCD", self._exact, strict=True)
        return "\n".join([head, *(matrix_block(*pair, self.decimal) for pair in named)])

    def _tex(self) -> str:
        if self.order > _SHOWN_STATES:
            return rf"\text{{State-space model: {self._summary()}}}"
        A, B, C, D = self._exact
        x, u, y = (name + "[k]" * (self.dt is not None) for name in "xuy")

        def term(matrix: ImmutableMatrix, signal: str) -> list[str]:
            return [rf"{to_latex(matrix, self.decimal)} {signal}"] if 0 not in matrix.shape else []

        direct = term(D, u) if any(D.flat()) or not self.order else []
        change = r"\dot{x}" if self.dt is None else "x[k+1]"
        rows = [f"{change} &= " + " + ".join(term(A, x) + term(B, u))] if self.order else []
        if self.shape[0] or not rows:
            rows.append(f"{y} &= " + (" + ".join(term(C, x) + direct) or "0"))
        return aligned(rows) + period_note(self.dt, tex=True)


def numeric(matrix: ImmutableMatrix) -> Array:
    """Return a matrix as floats, or as complex numbers if it has any."""
    if parameters := symbols_of(matrix.flat()):
        raise LsscValueError(
            f"Numbers are needed, but {listed(parameters)} has no value. "
            f"Give one with model.subs({min(map(str, parameters))}=...)."
        )
    values = np.array([as_complex(x) for x in matrix.flat()], complex).reshape(matrix.shape)
    return values if values.imag.any() else values.real.copy()


def from_tables(tables: Iterable[Table], dt: Expr | None, decimal: bool) -> StateSpace:
    """Make a model from matrices that the library computed, without reading them again."""
    system, kept = object.__new__(StateSpace), tuple(tables)
    decimal = decimal or any(isinstance(x, ImmutableMatrix) and is_rounded(x) for x in kept)
    vars(system).update(_tables=kept, dt=dt, decimal=decimal)
    return system


def from_arrays(field: Field, arrays: Sequence[Array], dt: Expr | None) -> StateSpace:
    """Make a model from A, B, C and D over a field."""
    return from_tables(map(field.matrix, arrays), dt, field.decimal)


def as_stable_as(source: Callable[[], StateSpace] | None, fresh: StateSpace) -> StateSpace:
    """Tell a newly rounded model how to get one that has the stability it was meant to have."""
    vars(fresh)["_as_stable"] = source
    return fresh


def unrounded(system: StateSpace) -> StateSpace:
    """Return the model by which this one's stability is to be judged."""
    return system if system._as_stable is None else system._as_stable()


def stored(system: StateSpace) -> tuple[Table, ...]:
    """Return A, B, C and D as they are held, for work that only moves entries about."""
    return system._tables


def exact(system: StateSpace) -> tuple[ImmutableMatrix, ...]:
    """Return A, B, C and D with nothing rounded."""
    limits.require_within(system.order, limits.ORDER, "states")
    return system._exact


def entries(system: StateSpace) -> list[Expr]:
    return [x for matrix in system._exact for x in matrix.flat()]


def over_field(
    system: StateSpace, *more: Expr, decimal: bool = False, only: str = "ABCD"
) -> tuple[Field, list[Array]]:
    """Return a field that holds some of the matrices and more values, and those matrices."""
    matrices = [m for name, m in zip("ABCD", exact(system), strict=True) if name in only]
    values = [x for matrix in matrices for x in matrix.flat()]
    field = field_for([*values, *more], system.decimal or decimal)
    return field, [field.array(matrix) for matrix in matrices]
