"""Find the book and the assignments that come with lssc."""

from pathlib import Path

from lssc.course.errors import CourseError

_PACKAGE = Path(__file__).resolve().parents[1]


def shipped_root() -> Path:
    """Return the folder that holds `_config.yml`, `_toc.yml`, `book/` and `assignments/`.

    A wheel has it inside the package. In a clone it is the repository itself.
    """
    packaged = _PACKAGE / "_shipped"
    return packaged if packaged.is_dir() else _PACKAGE.parent


def copy_course(course: Path) -> list[str]:
    """Make `course` an nbgrader course that holds the shipped assignments, and return their names.

    The folder may exist, but if any of the files does, nothing is written.
    """
    shipped = shipped_root() / "assignments"
    found = [shipped / "nbgrader_config.py", *sorted(shipped.glob("source/**/*"))]
    files = [
        file.relative_to(shipped)
        for file in found
        if file.is_file() and not any(part[0] == "." for part in file.relative_to(shipped).parts)
    ]
    try:
        for file in files:
            if (course / file).exists() or (course / file).is_symlink():
                raise CourseError(
                    f"{course / file} exists already, so nothing was written: name a new folder."
                )
        for file in files:
            (course / file).parent.mkdir(parents=True, exist_ok=True)
            # Contents only: an installed package may be read-only, and the copy is to be edited.
            with (course / file).open("xb") as copy:
                copy.write((shipped / file).read_bytes())
    except OSError as error:
        raise CourseError(
            f"A course cannot be made in {course} ({error.strerror}): "
            "name a folder that you can write to."
        ) from error
    return sorted({file.parts[1] for file in files if file.parts[0] == "source"})
