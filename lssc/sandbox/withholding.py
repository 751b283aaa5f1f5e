"""Keep a question from giving its own solution to a student's code. This only deters."""

import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from lssc.errors import LsscValueError

_MODULE = "lssc.problems.variants"


def withhold_solutions(is_allowed: Callable[[], bool]) -> None:
    """Alter `Variant` now, or as soon as it is imported: a plain assignment never loads it."""

    def withheld(method: Callable[..., Any]) -> Callable[..., Any]:
        def for_tests(*arguments: Any) -> Any:
            if is_allowed():
                return method(*arguments)
            raise LsscValueError("A question does not give its own solution while it is graded.")

        return for_tests

    def alter(module: ModuleType) -> None:
        for name in ("model_answer", "solution", "solution_code"):
            setattr(module.Variant, name, withheld(getattr(module.Variant, name)))

    if _MODULE in sys.modules:
        alter(sys.modules[_MODULE])
    else:
        sys.meta_path.insert(0, _AfterImport(alter))


class _AfterImport:
    def __init__(self, action: Callable[[ModuleType], None]) -> None:
        self._action = action

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec: Any = PathFinder.find_spec(name, path) if name == _MODULE else None
        if spec is not None:
            execute = spec.loader.exec_module

            def exec_module(module: ModuleType) -> None:
                execute(module)
                self._action(module)

            spec.loader.exec_module = exec_module
        return spec
