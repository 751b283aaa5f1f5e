"""The arguments and the ways of printing that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress
from typer import Argument, Option

Name = Annotated[str, Argument(metavar="NAME", help="The assignment's name.")]
CourseFolder = Annotated[Path, Option("--course", metavar="DIR", help="The course's folder.")]
Jobs = Annotated[
    int | None, Option(min=1, metavar="N", help="Processes to use.", show_default="every core")
]
Timeout = Annotated[
    float | None,
    Option(metavar="SECONDS", help="The longest a cell may run.", show_default="nbgrader's limit"),
]
Memory = Annotated[
    int | None,
    Option(min=128, metavar="MB", help="The memory a student may use.", show_default="1024"),
]


def announce(step: str) -> None:
    print(f"{step}...", flush=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[str, int, int], None]]:
    """Give a function that takes a label, the count done and the total. Only a terminal sees it."""
    screen = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # With no thread to refresh it, since the grader forks.
    with Progress(
        *columns, console=screen, transient=True, disable=not screen.is_terminal, auto_refresh=False
    ) as bar:
        task = bar.add_task(escape(label), total=None)

        def advance(label: str, done: int, total: int) -> None:
            bar.update(task, description=escape(label), completed=done, total=total, refresh=True)

        yield advance
