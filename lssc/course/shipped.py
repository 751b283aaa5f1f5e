"""Find the book and the assignments that come with lssc."""

import shutil
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def shipped_root() -> Path:
    """Return the folder that holds `_config.yml`, `_toc.yml`, `book/` and `assignments/`.

    A wheel has it inside the package. In a clone it is the repository itself.
    """
    packaged = _PACKAGE / "_shipped"
    return packaged if packaged.is_dir() else _PACKAGE.parent


def copy_course(course: Path) -> None:
    """Make the new folder `course` an nbgrader course that holds the shipped assignments."""
    shipped = shipped_root() / "assignments"
    course.mkdir(parents=True)
    # Contents only: an installed package may be read-only, and the copy is there to be edited.
    for file in [shipped / "nbgrader_config.py", *shipped.glob("source/**/*")]:
        relative = file.relative_to(shipped)
        if file.is_file() and not any(part.startswith(".") for part in relative.parts):
            (course / relative).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, course / relative)
