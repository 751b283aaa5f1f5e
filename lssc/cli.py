"""The `lssc` command: arguments and printing only.

Typer, Rich and nbgrader are extras, so each is imported only once it is known to be there.
"""

import io
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from lssc.course.extras import require_command_line, require_extra
from lssc.errors import LsscError

if TYPE_CHECKING:
    from rich.table import Table
    from typer import Typer

    from lssc.course.folders import Course
    from lssc.course.results import Result

_EXTRA_FOR = {"demo": "all", "book": "book"}
_EXTRA_FOR |= dict.fromkeys(("init", "problems", "new", "validate", "release"), "course")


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

    _add_authoring(application)
    return application


def _add_authoring(application: "Typer") -> None:
    from typer import Argument, Option

    name_argument = Argument(metavar="NAME", help="The assignment's name.")
    course_option = Option(metavar="DIR", help="The course's folder.")
    jobs_option = Option(min=1, metavar="N", help="Processes to use.", show_default="every core")
    timeout_option = Option(
        metavar="SECONDS", help="The longest a cell may run.", show_default="nbgrader's limit"
    )

    @application.command()
    def init(
        folder: Annotated[Path, Argument(metavar="DIR", help="Where to put the course.")],
    ) -> None:
        """Make a new course that holds the shipped assignments."""
        from lssc.course.shipped import copy_course

        names = copy_course(folder)
        print(f"Made a course in {folder.resolve()}, with these assignments:")
        print(*(f"  {name}" for name in names), sep="\n")
        print("Next, in that folder: lssc release NAME")

    @application.command()
    def problems() -> None:
        """List the catalogue of problems."""
        _problems()

    @application.command()
    def new(
        name: Annotated[str, name_argument],
        problems: Annotated[
            list[str], Argument(metavar="PROBLEM...", help="Names from `lssc problems`.")
        ],
        practice: Annotated[
            bool, Option("--practice", help="Tell students at once whether they are right.")
        ] = False,
        course: Annotated[Path, course_option] = Path(),
    ) -> None:
        """Write a source notebook with questions from the catalogue."""
        from lssc.course.composing import new_assignment
        from lssc.course.folders import open_course

        print(f"Source: {new_assignment(open_course(course), name, problems, practice=practice)}")

    @application.command()
    def validate(
        name: Annotated[str, name_argument],
        course: Annotated[Path, course_option] = Path(),
        variants: Annotated[
            int | None, Option(min=1, metavar="N", help="Try only N variants, for a quick look.")
        ] = None,
        jobs: Annotated[int | None, jobs_option] = None,
        timeout: Annotated[float | None, timeout_option] = None,
    ) -> None:
        """Prove that every variant is marked rightly, and that no solution would be released."""
        from lssc.course.folders import open_course

        _validate(open_course(course), name, variants=variants, jobs=jobs, timeout=timeout)

    @application.command()
    def release(
        name: Annotated[str, name_argument],
        course: Annotated[Path, course_option] = Path(),
        jobs: Annotated[int | None, jobs_option] = None,
        timeout: Annotated[float | None, timeout_option] = None,
    ) -> None:
        """Validate an assignment, then generate the students' notebook."""
        from lssc.course.folders import open_course
        from lssc.course.releasing import write_release

        opened = open_course(course)
        _validate(opened, name, jobs=jobs, timeout=timeout)
        written = write_release(opened, name)
        if written.superseded:
            print(f"The earlier release is kept in {written.superseded}")
        for file in written.files:
            print(f"Hand out: {file}")


def _problems() -> None:
    from lssc.problems import catalogue

    listed = catalogue()
    width = max(map(len, listed))
    for topic in dict.fromkeys(problem.topic for problem in listed.values()):
        print(topic)
        for problem in listed.values():
            if problem.topic == topic:
                print(f"  {problem.name:{width}}  {problem.title}")


def _validate(course: "Course", name: str, **effort: Any) -> None:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress

    from lssc.course.hints import printable
    from lssc.course.validation.report import validate_assignment

    started, screen = time.monotonic(), Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task(escape(name), total=None)

        def advance(notebook: str, done: int, total: int) -> None:
            bar.update(task, description=escape(notebook), completed=done, total=total)

        report = validate_assignment(course, name, progress=advance, **effort)
    for finding in report.findings:
        print(f"{'Fault' if finding.is_fault else 'Note'}: {printable(str(finding))}")
    if report.faults:
        sys.exit(f"{name} is not ready to release: {_counted(len(report.faults), 'fault')}.")
    tried = _counted(report.variants, "variant")
    if report.tried < report.variants:
        tried = f"only {report.tried} of {tried}"
    print(
        f"{name} passes: {_counted(report.tests, 'test')}, {_counted(report.points, 'point')}, "
        f"{tried}, in {time.monotonic() - started:.0f} s."
    )


def _counted(number: float, noun: str) -> str:
    return f"{number:g} {noun}{'s' * (number != 1)}"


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
