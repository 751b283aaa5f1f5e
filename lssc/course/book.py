"""Build the Jupyter Book."""

from pathlib import Path

from lssc.course.programs import run_python
from lssc.course.shipped import shipped_root

# The package has no __main__, and its script need not be on the PATH.
_JUPYTER_BOOK = ["-c", "from jupyter_book.cli.main import main; main()"]


def book_source(folder: Path) -> Path:
    """Return `folder` if it holds a Jupyter Book, and otherwise the shipped book's folder."""
    has_book = (folder / "_config.yml").is_file() and (folder / "_toc.yml").is_file()
    return folder if has_book else shipped_root()


def build_book(source: Path, output: Path) -> Path:
    """Build the book in `source` under `output/_build`, and return the site's front page.

    Any warning is an error. Every page is run afresh, since Sphinx cannot tell that an edit to
    the library has made a page's results stale.
    """
    source, output = source.resolve(), output.resolve()
    # Matplotlib's first use warns that it is listing the fonts, which would fail a page.
    run_python(["-c", "import matplotlib.font_manager"], output, "Loading Matplotlib")
    options = ["--path-output", str(output), "--all", "--warningiserror", "--keep-going", "-q"]
    run_python([*_JUPYTER_BOOK, "build", str(source), *options], output, "Building the book")
    return output / "_build" / "html" / "index.html"
