"""What is said to the processes that run cells, and what they reply."""

from dataclasses import dataclass
from typing import Any, Literal

from lssc.sandbox.limits import Limits

Packed = Any
"""A value in the form that `values.Packer` gives it."""
Manner = Literal["unseen", "shown", "test"]

# To a warm process.


@dataclass
class Fork:
    core: int | None
    limits: Limits


@dataclass
class Load:
    modules: list[str]


# From any new process.


@dataclass
class Ready:
    pass


@dataclass
class Failed:
    why: str


# To a student's process.


@dataclass
class Begin:
    folder: str
    is_model: bool


@dataclass
class WriteFiles:
    files: dict[str, str]
    """The contents, in base 64, by name."""


@dataclass
class Unload:
    packages: list[str]


@dataclass
class RunCell:
    code: str
    manner: Manner
    statements: int | None
    """How many to run, if not all."""


@dataclass
class GetVariable:
    name: str


@dataclass
class SetVariable:
    name: str
    value: Packed


@dataclass
class CallFunction:
    first: int
    """The number of the first argument, by which a change to it is reported."""
    call: Packed
    keywords: list[str]
    forbid: list[str] | None


@dataclass
class ListGlobals:
    pass


@dataclass
class ListModules:
    pass


Request = (
    Begin
    | WriteFiles
    | Unload
    | RunCell
    | GetVariable
    | SetVariable
    | CallFunction
    | ListGlobals
    | ListModules
)

# From a student's process, so no field can be trusted to have any type.


@dataclass
class Output:
    kind: Any
    content: Any


@dataclass
class Value:
    value: Any


@dataclass
class Raised:
    error: Any


@dataclass
class NotData:
    what: Any


Reply = Value | Raised | NotData
