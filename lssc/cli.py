"""The `lssc` command: arguments and printing only.

Typer, Rich and nbgrader are extras, so each is imported only once it is known to be there.
"""

import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from lssc.course.extras import require_command_line, require_extra
from lssc.errors import LsscError

if TYPE_CHECKING:
    from rich.table import Table
    from typer import Typer

    from lssc.course.results import Result

_EXTRA_FOR = {"demo": "all", "book": "book"}


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with a plain message if a command cannot go on."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Hints hold mathematical symbols, which a legacy code page cannot encode.
        sys.stdout.reconfigure(errors="replace")
    try:
        if arguments and arguments[0] in _EXTRA_FOR:
            require_extra(_EXTRA_FOR[arguments[0]], f"lssc {arguments[0]}")
        else:
            require_command_line("all", "lssc")
        _application()(args=arguments, prog_name="lssc")
    except LsscError as error:
        sys.exit(str(error))


def _application() -> "Typer":
    import typer

    application = typer.Typer(
        help="Courseware for linear state-space systems.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )

    @application.command()
    def demo(
        folder: Annotated[
            Path, typer.Argument(metavar="DIR", help="Each run makes a new folder in here.")
        ] = Path("lssc-demo"),
    ) -> None:
        """Take a small sample class from release to feedback, and build the book."""
        _demo(folder)

    @application.command()
    def book() -> None:
        """Build the book in this folder, or else the one that comes with lssc, into _build/."""
        _book()

    return application


def _demo(folder: Path) -> None:
    from rich.console import Console

    from lssc.course.book import build_book
    from lssc.course.demo import grade_sample_class, new_run_folder
    from lssc.course.shipped import shipped_root

    run = new_run_folder(folder).resolve()
    course = run / "course"
    Console().print(score_table(grade_sample_class(course, _announce)))
    _announce("Building the book")
    front_page = build_book(shipped_root(), run)
    print()
    for sheet in sorted(course.glob("feedback/*/*/*.html")):
        print(f"Feedback: {sheet}")
    for notebook in sorted(course.glob("release/*/*.ipynb")):
        print(f"Assignment: {notebook}")
    print(f"Book: {front_page}")


def _book() -> None:
    from lssc.course.book import book_source, build_book

    source = book_source(Path.cwd())
    _announce(f"Building the book in {source}")
    print(f"Book: {build_book(source, Path.cwd())}")


def _announce(step: str) -> None:
    print(f"{step}...", flush=True)


def score_table(results: Sequence["Result"]) -> "Table":
    """Return a table of each student's scores and hints."""
    from rich.table import Table
    from rich.text import Text

    from lssc.course.hints import printable

    table = Table()
    table.add_column("Student", no_wrap=True)
    table.add_column("Question", no_wrap=True)
    table.add_column("Score", justify="right", no_wrap=True)
    table.add_column("Hints", overflow="fold")

    def add_row(*cells: str, style: str = "") -> None:
        # Rich reads a plain string as markup, and students' code can write these.
        lines = ("\n".join(map(printable, cell.splitlines())) for cell in cells)
        table.add_row(*map(Text, lines), style=style)

    for result in results:
        add_row(result.student, "", f"{result.score:.4g}/{result.points:g}", "", style="bold")
        for mark in result.marks:
            if mark.score < mark.points:
                score = f"{mark.score:.4g}/{mark.points:g}"
                add_row("", mark.question, score, "\n".join(mark.hints))
        table.add_section()
    return table
