"""The program that builds a book into the current folder. Sphinx needs a process of its own."""

import sys
from pathlib import Path

import yaml
from sphinx.util.console import nocolor

from lssc.extras import load_quickly


def _knows_what_is_stale(settings: Path) -> bool:
    try:
        found = yaml.safe_load(settings.read_text("utf-8"))
    except (yaml.YAMLError, UnicodeError) as error:
        sys.exit(f"{settings} cannot be read: {error}")
    return "lssc.course.book.extension" in str(found)


def main(source: Path) -> int:
    load_quickly()
    # Matplotlib's first use warns that it is listing the fonts, which would fail a page.
    import matplotlib.font_manager  # noqa: F401
    from jupyter_book.sphinx import build_sphinx

    nocolor()
    settings = source / "_config.yml"
    status = build_sphinx(
        source,
        Path("html").resolve(),
        noconfig=True,
        path_config=settings,
        confoverrides={
            "external_toc_path": (source / "_toc.yml").as_posix(),
            "latex_individualpages": False,
        },
        freshenv=not _knows_what_is_stale(settings),
        warningiserror=True,
        keep_going=True,
        quiet=True,
    )
    return int(status != 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
