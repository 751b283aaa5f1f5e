"""IPython with no terminal, which reports a cell's outputs as a kernel would."""

import io
import sys
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from typing import Any, Self

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

_LONGEST_ERROR = 4000

Listener = Callable[[str, Any], None]
"""Takes "stdout" or "stderr" and text; "value" or "display" and data by media type; "error" and
its name and message; or "clear" and None."""


def describe_error(error: BaseException | None) -> str:
    try:
        message = str(error)[:_LONGEST_ERROR]
    except Exception:  # the class may be a student's
        message = ""
    return f"{type(error).__name__}: {message}".removesuffix(": ")


class CellStream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, name: str, shell: "Shell") -> None:
        self._name, self._shell = name, shell

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text).__name__}")
        if text:
            self._shell.listener(self._name, text)
        return len(text)


class _Results(DisplayHook):
    shell: Any

    def write_output_prompt(self) -> None:
        """A notebook has no prompt in its outputs."""

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        self.shell.listener("value", format_dict)

    def update_user_ns(self, result: Any) -> None:
        if self.shell.is_remembering:  # `Out` would otherwise grow with every variant
            super().update_user_ns(result)


class _Displays(DisplayPublisher):
    def publish(self, data: Any, *arguments: Any, **options: Any) -> None:
        self.shell.listener("display", data)

    def clear_output(self, wait: bool = False) -> None:
        self.shell.listener("clear", None)


class Shell(InteractiveShell):
    """Runs cells in this process."""

    listener: Listener
    display_formatter: Any
    is_remembering = _keeps_streams = _failed = False

    @classmethod
    def start(cls) -> Self:
        """Return this process's shell."""
        config = Config({"HistoryManager": {"enabled": False}})
        shell = cls.instance(config=config, displayhook_class=_Results, display_pub_class=_Displays)
        shell.display_formatter.ipython_display_formatter.enabled = True
        shell.listener = lambda kind, content: None
        # What IPython and Python put off until it is first needed would be done in every fork.
        shell.render(lambda kind: True)
        for code in ("def f(x):\n    return [x]\nprint(f(1)); f(1.5)", "raise ValueError"):
            shell.execute(code, shell.listener)
        del shell.user_ns["f"]
        return shell

    def keep_streams(self) -> None:
        """Replace the standard streams once, as a kernel does: a cell may then replace them."""
        sys.stdout, sys.stderr = CellStream("stdout", self), CellStream("stderr", self)
        self._keeps_streams = True

    def execute(self, code: str, listener: Listener, remember: bool = False) -> Any:
        """Run one cell, and return the value that it ends in. `In` and `Out` may `remember` it."""
        self._failed, self.is_remembering = False, remember
        earlier, self.listener = self.listener, listener
        with ExitStack() as stack:
            stack.callback(setattr, self, "listener", earlier)
            if not self._keeps_streams:
                stack.enter_context(redirect_stdout(CellStream("stdout", self)))
                stack.enter_context(redirect_stderr(CellStream("stderr", self)))
            result = self.run_cell(code, store_history=remember)
            if not result.success and not self._failed:
                self._report(result.error_before_exec or result.error_in_exec)
        # IPython keeps a copy of all output even when it stores no history.
        getattr(self.history_manager, "outputs", {}).clear()
        return result.result

    def use_variables(self, variables: dict[str, Any]) -> None:
        """Make `variables` the globals of the cells that follow."""
        self.user_module, self.user_ns = self.prepare_user_module(user_ns=variables)
        self.init_sys_modules()

    def render(self, wanted: Callable[[str], bool]) -> None:
        """Choose the media types in which values are shown. Pictures are most of a plot's cost."""
        formatter = self.display_formatter
        formatter.active_types = [kind for kind in formatter.format_types if wanted(kind)]

    def _report(self, error: BaseException | None) -> None:
        self._failed = True
        self.listener("error", describe_error(error))

    def showtraceback(self, exc_tuple: Any = None, *arguments: Any, **options: Any) -> None:
        # Formatting a traceback takes longer than most cells do.
        self._report((exc_tuple or sys.exc_info())[1])

    def _format_exception_for_storage(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        return {}

    def showsyntaxerror(self, *arguments: Any, **options: Any) -> None:
        self._report(sys.exc_info()[1])

    def enable_gui(self, gui: Any = None) -> None:
        """`%matplotlib inline` needs no event loop."""

    def ask_exit(self) -> None:
        raise SystemExit("exit() would end the kernel")
