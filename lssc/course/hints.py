"""Read what a graded cell has to tell the student, without the code that produced it."""

import re

from nbformat import NotebookNode

_LONGEST = 4000
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def hints_of(cell: NotebookNode) -> list[str]:
    """Return the lines that `cell` printed, and the name and message of any error that it raised.

    Tracebacks and stderr are left out, since both quote the lines of hidden tests.
    """
    text = ""
    for output in cell.get("outputs", []):
        if output.output_type == "stream" and output.name == "stdout":
            text += output.text
        elif output.output_type == "error":
            text += f"\n{output.ename}: {output.evalue}".removesuffix(": ") + "\n"
    if len(text) > _LONGEST:
        text = text[:_LONGEST] + "…"
    return [printable(line) for line in text.splitlines() if line.strip()]


def printable(line: str) -> str:
    r"""Return `line` with nothing in it that a terminal would obey.

    Examples
    --------
    >>> printable("\x1b[31mred\x1b[0m \x1b[2J")
    'red �[2J'
    """
    plain = _COLOUR.sub("", line).expandtabs(4)
    return "".join(character if character.isprintable() else "�" for character in plain)
