"""A Sphinx extension that writes the reference from the code.

Its directives are `lssc-commands`, `lssc-problem-types` and `lssc-slips`. The last two import the
library only when they run, so that a build which leaves the reference alone does not wait for it.
"""

import inspect
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from typer.main import get_command

from lssc.cli import _application


def _spelling(parameter: Any) -> str:
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value
    names = " / ".join([*parameter.opts, *parameter.secondary_opts])
    return names if parameter.is_flag else f"{names} {value}"


def _meaning(parameter: Any) -> str:
    default, words = parameter.default, (parameter.help or "").replace("|", r"\|")
    if isinstance(parameter.show_default, str):
        return f"{words} Default: {parameter.show_default}."
    return words if default is None or default is False else f"{words} Default: `{default}`."


def _lines(name: str, command: Any) -> Iterator[str]:
    shown = [x for x in command.params if not x.hidden]
    usage = (_spelling(x) if x.required else f"[{_spelling(x)}]" for x in shown)
    yield f"### lssc {name}\n\n```text\nlssc {name} {' '.join(usage)}\n```\n"
    yield inspect.cleandoc(command.help or "") + "\n"
    if shown:
        yield "| Argument | Meaning |\n|---|---|"
    for parameter in shown:
        spelling = _spelling(parameter).replace("|", r"\|")
        yield f"| `{spelling}` | {_meaning(parameter)} |"
    yield ""


class Commands(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        group: Any = get_command(_application())
        lines = (line for name, x in group.commands.items() for line in _lines(name, x))
        return self.parse_text_to_nodes("\n".join(lines), allow_section_headings=True)


class ProblemTypes(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        from lssc.publishing.reference_tables import problem_tables

        return self.parse_text_to_nodes(problem_tables(), allow_section_headings=True)


class SlipHints(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        from lssc.publishing.reference_tables import slip_tables

        return self.parse_text_to_nodes(slip_tables(), allow_section_headings=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("lssc-commands", Commands)
    app.add_directive("lssc-problem-types", ProblemTypes)
    app.add_directive("lssc-slips", SlipHints)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
