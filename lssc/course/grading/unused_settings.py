"""Name the settings of `nbgrader autograde` that `lssc grade` does not follow, if they matter."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from pathlib import Path

from nbgrader.converters import Autograde
from nbgrader.plugins import LateSubmissionPlugin
from traitlets.config import Config, Configurable

from lssc.course.folders import Course

# These are followed, or cannot change a score. Any other that leaves its default is named.
_SAFE = {
    *("CourseDirectory", "IgnorePattern", "AssignLatePenalties", "LateSubmissionPlugin"),
    *("ClearOutput", "LimitOutput", "DeduplicateIds", "CheckCellMetadata"),
    *("create_student", "exclude_overwriting", "force", "permissions"),
    *("add_missing_cells", "missing_cell_notification", "timeout", "error_on_timeout"),
    *("iopub_timeout", "raise_on_iopub_timeout", "startup_timeout", "shell_timeout_interval"),
    *("allow_error_names", "execute_retries", "shutdown_kernel", "kernel_manager_class"),
    *("ipython_hist_file", "record_timing", "store_widget_state"),
    *("default_language", "display_data_priority"),
}
_OUR_KERNEL = ("kernel_name", "python3")
_INSTEAD = {
    "timeout_func": "every cell gets the longest time that it gives to any",
    "kernel_name": "notebooks run in the Python that runs lssc",
}


def setting_warnings(course: Course, tags: Collection[str]) -> Iterator[str]:
    """Yield a sentence for each. `tags` are those of the assignment's code cells."""
    stock = Autograde()
    stages = [*stock.sanitize_preprocessors, *stock.autograde_preprocessors]
    kinds = list(dict.fromkeys([type(course.layout), Autograde, *stages, LateSubmissionPlugin]))
    for kind in kinds:
        if kind.__name__ not in _SAFE and course.config.keys() & kind.section_names():
            for name in _changed(course.configured(kind), tags):
                instead = _INSTEAD.get(name, "scores may differ from nbgrader's")
                yield f"The setting {kind.__name__}.{name} is not followed: {instead}."
    layout = course.layout
    if (
        Path(layout.root).resolve() != course.root
        and (course.root / layout.source_directory).is_dir()
    ):
        yield f"CourseDirectory.root leads from {course.root} to {layout.root}, which was graded."
    yield from _misspellings(course.config, kinds)


def _changed(stage: Configurable, tags: Collection[str]) -> Iterator[str]:
    default = type(stage)()
    for name in sorted(set(stage.trait_names(config=True)) - _SAFE):
        value = getattr(stage, name)
        if name == "skip_cells_with_tag":
            matters = value in tags
        else:
            matters = value != getattr(default, name) and (name, value) != _OUR_KERNEL
        if matters:
            yield name


def _misspellings(config: Config, kinds: list[type[Configurable]]) -> Iterator[str]:
    """nbgrader passes over a name that it does not know. One that is nearly right was meant."""
    known: dict[str, set[str]] = {}
    for kind in kinds:
        for section in kind.section_names():
            known.setdefault(section, set()).update(kind.class_trait_names())
    for section, settings in config.items():
        if section in known:
            for name in sorted(settings.keys() - known[section]):
                for meant in get_close_matches(name, known[section], 1, 0.8):
                    yield f"nbgrader has no setting {section}.{name}. Did you mean {meant}?"
        elif not _is_a_class(section, Configurable):
            for meant in get_close_matches(section[:1].upper() + section[1:], known, 1, 0.85):
                yield f"nbgrader has no settings under {section}. Did you mean {meant}?"


def _is_a_class(name: str, base: type[object]) -> bool:
    return base.__name__ == name or any(_is_a_class(name, x) for x in base.__subclasses__())
