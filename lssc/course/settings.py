"""Load a course's settings as `nbgrader autograde` does when it is run in the course's folder."""

import logging
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from itertools import combinations
from pathlib import Path
from traceback import extract_tb

from jupyter_core.paths import jupyter_config_path
from nbgrader.apps import AutogradeApp
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute, IgnorePattern, LimitOutput
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError
from traitlets import TraitError
from traitlets.config import Config
from traitlets.config.loader import JSONFileConfigLoader, PyFileConfigLoader
from traitlets.utils.importstring import import_item

from lssc.course.errors import CourseError

CONFIG_NAME = "nbgrader_config"
QUIET = logging.Logger(__name__, logging.CRITICAL)
"""The log for nbgrader's objects, whose complaints we put in our own words."""

_LOADERS = {".py": PyFileConfigLoader, ".json": JSONFileConfigLoader}


@contextmanager
def course_code(folder: Path, failure: str, working: Path | None = None) -> Iterator[None]:
    """Run the instructor's code with the modules of `folder` at hand.

    It runs in `working`, or else in `folder`. Whatever it raises becomes an error that starts
    with `failure`.
    """
    loaded = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        with chdir(working or folder):
            yield
    except CourseError:
        raise
    except (Exception, SystemExit) as error:
        raise CourseError(f"{failure}: {_cause(error, folder)}") from error
    finally:
        # Or they would stand in for installed modules, and for those of another course.
        sys.path.remove(str(folder))
        for name in sys.modules.keys() - loaded:
            own = folder / name.partition(".")[0]
            if (getattr(sys.modules[name], "__file__", None) or "").startswith(
                (f"{own}.", f"{own}{os.sep}")
            ):
                del sys.modules[name]


def _cause(error: BaseException, folder: Path) -> str:
    if isinstance(error, TraitError):
        if not isinstance(error.__context__, ImportError):
            return str(error)
        error = error.__context__
    frames = [x for x in extract_tb(error.__traceback__) if Path(x.filename).parent == folder]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def config_files(folders: Sequence[str | Path], name: str = CONFIG_NAME) -> list[Path]:
    """Return the files of settings in these folders. Each one overrides those before it."""
    paths = (Path(folder, name + ending) for folder in reversed(folders) for ending in _LOADERS)
    # Unlike Path's own test, this passes over a folder that we may not enter.
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113


def load_settings(folder: Path) -> tuple[Config, CourseDirectory]:
    """Return the settings and the course's layout, which hold wherever this process runs."""
    application = AutogradeApp(log=QUIET)  # it translates the names of earlier versions
    layout = application.coursedir = CourseDirectory(log=QUIET, root=str(folder))
    shared = jupyter_config_path()
    groups = [config_files(shared, "jupyter_config"), config_files(shared), config_files([folder])]
    for files in groups:
        _apply(application, files, folder)
    if Path(layout.root) != folder:
        groups.append(config_files([layout.root]))
        _apply(application, groups[-1], folder)
    with course_code(folder, _wrong([file for files in groups for file in files])):
        _check_layout(layout)
        _check_stages(application.config, layout)
    application.config.CourseDirectory.update(root=layout.root, db_url=layout.db_url)
    return application.config, layout


def _wrong(files: list[Path]) -> str:
    return f"A setting in {' or '.join(map(str, files))} is wrong"


def _apply(application: AutogradeApp, files: list[Path], folder: Path) -> None:
    config = Config()
    for file in files:
        with course_code(folder, f"{file} cannot be loaded"):
            config.merge(
                _LOADERS[file.suffix](file.name, str(file.parent), log=QUIET).load_config()
            )
    with course_code(folder, _wrong(files)):
        application.update_config(config)


def _check_layout(layout: CourseDirectory) -> None:
    keys = set(re.findall(r"{(.*?)}", layout.directory_structure))
    if keys != {"nbgrader_step", "student_id", "assignment_id"}:
        raise TraitError(
            f'CourseDirectory.directory_structure is "{layout.directory_structure}", but needs '
            "{nbgrader_step}, {student_id} and {assignment_id}, and no other key."
        )
    # Releasing and grading empty the folders that they write.
    steps = [f"{x}_directory" for x in ("source", "release", "submitted", "autograded", "feedback")]
    places = {x: os.path.realpath(layout.format_path(getattr(layout, x), "s", "a")) for x in steps}
    for one, other in combinations(steps, 2):
        if places[one] == places[other]:
            raise TraitError(f"CourseDirectory.{one} and {other} must be different folders.")
    _require_names("CourseDirectory.ignore", layout.ignore)
    try:
        url = make_url(layout.db_url)
    except (ArgumentError, ValueError):
        raise TraitError(
            'CourseDirectory.db_url must be a URL, such as "sqlite:///gradebook.db".'
        ) from None
    file = url.database if url.get_backend_name() == "sqlite" else None
    if file and not Path(file).is_absolute() and not file.startswith((":memory:", "file:")):
        layout.db_url = str(url.set(database=str(Path(layout.root, file))))


def _check_stages(config: Config, layout: CourseDirectory) -> None:
    """Build what the commands will build, so that none of them meets a wrong setting midway."""
    listed = GenerateAssignment(layout, config=config, log=QUIET).preprocessors
    # Imported now, while the course's own modules can be found.
    stages = [import_item(x) if isinstance(x, str) else x for x in listed]
    config.GenerateAssignment.preprocessors = stages
    for stage in (*stages, Execute, LimitOutput):
        stage(config=config, log=QUIET)
    for names in Autograde(layout, config=config, log=QUIET).exclude_overwriting.values():
        _require_names("Each entry of Autograde.exclude_overwriting", names)
    ignoring = IgnorePattern(config=config, log=QUIET)
    try:
        re.compile(ignoring.pattern if ignoring.enabled else "")
    except re.error as error:
        raise TraitError(f"IgnorePattern.pattern is not a regular expression: {error}.") from None


def _require_names(setting: str, names: object) -> None:
    if not isinstance(names, list | tuple | set) or not all(isinstance(x, str) for x in names):
        raise TraitError(f"{setting} must be a list of file names, not {names!r}.")
