"""Run cells in IPython, in this process, and record their outputs as a kernel would."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from copy import deepcopy
from typing import Any

import numpy as np
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from lssc.course.validation.scoring import Output

_LONGEST = 4000
_MUTABLE = (list, dict, set, np.ndarray)

Variables = dict[str, Any]


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, name: str, outputs: list[Output]) -> None:
        self._name, self._outputs = name, outputs
        self._output: Output | None = None

    def write(self, text: str) -> int:
        if text and self._output is None:
            self._output = Output(self._name, "")
            self._outputs.append(self._output)
        if self._output is not None and len(self._output.text) < _LONGEST:
            self._output.text += text[:_LONGEST]
        return len(text)


class _Results(DisplayHook):
    shell: Any

    def write_output_prompt(self) -> None:
        """A notebook has no prompt in its outputs."""

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        self.shell.outputs.append(Output("value", format_dict.get("text/plain", "")))

    def update_user_ns(self, result: Any) -> None:
        """Keep no `Out` history, which would grow with every variant."""


class _Displays(DisplayPublisher):
    def publish(self, *arguments: Any, **options: Any) -> None:
        """What a cell displays has no bearing on its marks."""

    def clear_output(self, wait: bool = False) -> None:
        self.shell.outputs.clear()


class Shell(InteractiveShell):
    """IPython with no terminal, whose variables can be saved and put back."""

    outputs: list[Output]
    display_formatter: Any

    def run(self, code: str) -> list[Output]:
        """Run one cell, and return its outputs."""
        self.outputs = []
        with (
            redirect_stdout(_Stream("stdout", self.outputs)),
            redirect_stderr(_Stream("stderr", self.outputs)),
        ):
            result = self.run_cell(code)
        # IPython keeps a copy of all output even when it stores no history.
        getattr(self.history_manager, "outputs", {}).clear()
        if not result.success and not any(x.kind == "error" for x in self.outputs):
            self._record(result.error_before_exec or result.error_in_exec)
        return self.outputs

    def saved(self) -> Variables:
        """Return the variables as they are now."""
        return self._copied(self.user_ns)

    def restore(self, variables: Variables) -> None:
        """Go back to what `saved` returned."""
        # In place, because functions hold on to this dictionary as their globals.
        self.user_ns.clear()
        self.user_ns.update(self._copied(variables))

    def draw_figures(self, wanted: bool) -> None:
        """Choose whether figures are rendered, which is most of the cost of plotting."""
        kinds = self.display_formatter.format_types
        self.display_formatter.active_types = [
            kind for kind in kinds if wanted or not kind.startswith("image/")
        ]

    def _copied(self, variables: Variables) -> Variables:
        copy, memo = dict(variables), dict[int, Any]()
        for name, value in variables.items():
            if type(value) in _MUTABLE and name not in self.user_ns_hidden and name[:2] != "__":
                with suppress(Exception):  # a list may hold something that cannot be copied
                    copy[name] = deepcopy(value, memo)
        return copy

    def _record(self, error: BaseException | None) -> None:
        name, message = type(error).__name__, str(error)[:_LONGEST]
        self.outputs.append(Output("error", f"{name}: {message}".removesuffix(": ")))

    def showtraceback(self, exc_tuple: Any = None, *arguments: Any, **options: Any) -> None:
        # Formatting a traceback takes longer than most cells do.
        self._record((exc_tuple or sys.exc_info())[1])

    def showsyntaxerror(self, *arguments: Any, **options: Any) -> None:
        self._record(sys.exc_info()[1])

    def enable_gui(self, gui: Any = None) -> None:
        """`%matplotlib inline` needs no event loop."""

    def ask_exit(self) -> None:
        raise SystemExit("exit() ends the kernel, and nbgrader then grades nothing")


def start_shell() -> Shell:
    """Return this process's shell."""
    config = Config({"HistoryManager": {"enabled": False}})
    shell = Shell.instance(config=config, displayhook_class=_Results, display_pub_class=_Displays)
    shell.display_formatter.ipython_display_formatter.enabled = True
    return shell
