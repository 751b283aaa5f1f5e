"""The autograded notebook, in which nothing of the student's can act on the formgrader's page."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from lssc.course.grading.plan import Script, Step
from lssc.course.grading.submission.handed_in import joined
from lssc.course.grading.submission.repair import Entry
from lssc.sandbox.outputs import PICTURES, SAFE_TYPES, is_picture


def inert_markdown(text: str) -> str:
    r"""Return Markdown that reads the same, but holds no HTML, script link or outside picture.

    Examples
    --------
    >>> print(inert_markdown("<script>x</script> $a<b$ ![](http://a) ![](attachment:a.png)"))
    < script>x< /script> $a< b$ [](http://a) ![](attachment:a.png)
    """
    text = re.sub(r"<(?=[^\s=\d\\])", "< ", text)
    text = re.sub(
        r"(?<!!)!++(?=\[)(?!\[[^\][\n]{0,300}\]\((?:attachment:)?\w[\w .%/-]{0,300}\))", "", text
    )
    # Only links of plain kinds stay links, since "javascript:" can be spelled in many ways.
    text = re.sub(
        r"(?<=\])(?=[(:])(?![(:] ?(?:https?://|attachment:|#|\w[\w .%/-]{0,300}\)))", " ", text
    )
    # MathJax's commands that make links, load code or set styles, and a fence that draws.
    return re.sub(
        r"\\(?=href|require|style|class|cssId|mmlToken|unicode)|(?=mermaid)", r"\g<0> ", text
    )


def disarm(outputs: list[dict[str, Any]]) -> None:
    """Make the outputs of a trusted cell inert, when they may quote a student's markup."""
    for data in (output["data"] for output in outputs if "data" in output):
        for kind in data.keys() - SAFE_TYPES:
            content = data.pop(kind)
            if kind == "text/markdown":
                data[kind] = inert_markdown(content)


def marked_notebook(
    script: Script, entries: Sequence[Entry], outputs: Mapping[int, list[dict[str, Any]]]
) -> dict[str, Any]:
    """Return the repaired notebook, with the outputs of each entry by position."""
    cells, count = [], 0
    for position, entry in enumerate(entries):
        step = None if entry.step is None else script.steps[entry.step]
        cell: dict[str, Any] = {
            "id": f"cell-{position + 1}",
            "cell_type": entry.cell.cell_type,
            "metadata": step.metadata if step else {},
            "source": entry.cell.text,
        }
        if entry.cell.cell_type == "code":
            count += 1
            cell |= {"execution_count": count, "outputs": outputs.get(position, [])}
        else:
            cell |= _prose(entry, step)
        cells.append(cell)
    return {"nbformat": 4, "nbformat_minor": 5, "metadata": script.metadata, "cells": cells}


def _prose(entry: Entry, step: Step | None) -> dict[str, Any]:
    given = step.attachments if step else {}
    if step and entry.cell.text in (step.text, step.released):
        return {"attachments": given} if given else {}
    pictures = {
        name: {kind: joined(x) for kind, x in data.items() if kind in PICTURES}
        for name, data in entry.cell.attachments.items()
        if isinstance(data, dict)
    }
    kept = {name: x for name, x in pictures.items() if x and all(map(is_picture, x.values()))}
    # nbconvert refuses a whole notebook over one attachment that is not there.
    text = re.sub(
        r"attachment:([^\s)]*)",
        lambda link: link[0] if link[1] in kept | given else f"missing-{link[1]}",
        inert_markdown(entry.cell.text),
    )
    return {"cell_type": "markdown", "source": text, "attachments": kept | given}
