"""The public functions, classes and commands. `python -m tests.releases.surface` prints them."""

import inspect
import json
from dataclasses import fields, is_dataclass

from typer.main import get_command

import lssc
from lssc.cli import _application

OPERATORS = {"__call__", "__getitem__", "__iter__", "__len__", "__bool__", "__neg__", "__add__"}
OPERATORS |= {"__sub__", "__mul__", "__rmul__", "__truediv__"}


def parameters_of(function):
    """Spell each parameter as it is declared, with no annotation."""
    try:
        found = inspect.signature(function)
    except (TypeError, ValueError):
        return []
    bare = (x.replace(annotation=x.empty) for x in found.parameters.values())
    return [f"{'keyword ' * (x.kind is x.KEYWORD_ONLY)}{x}" for x in bare if x.name[0] != "_"]


def members(package):
    functions = (
        x for x, f in vars(package).items() if getattr(f, "__module__", "") == package.__name__
    )
    for name in getattr(package, "__all__", None) or [x for x in functions if x[0] != "_"]:
        yield f"{package.__name__}.{name}", getattr(package, name)


def surface():
    found = {}
    for package in (lssc, lssc.check, lssc.problems, lssc.plants, lssc.explorers):
        for name, value in members(package):
            is_code = inspect.isfunction(value) or inspect.isclass(value)
            found[name] = parameters_of(value) if is_code else []
            if not inspect.isclass(value):
                continue
            for member in (x for x in dir(value) if x[0] != "_" or x in OPERATORS):
                if not hasattr(Exception, member):
                    found[f"{name}.{member}"] = parameters_of(getattr(value, member))
            names = [x.name for x in fields(value)] if is_dataclass(value) else []
            found |= {f"{name}.{x}": [] for x in names if x[0] != "_"}
    for name, command in get_command(_application()).commands.items():
        found[f"lssc {name}"] = [
            f"keyword {spelling}={'required' * x.required}"
            if x.param_type_name == "option"
            else x.name + "=" * (not x.required)
            for x in command.params
            for spelling in (*x.opts, *x.secondary_opts)
        ]
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(x)}" for name, x in sorted(surface().items()))
    print("{\n" + ",\n".join(lines) + "\n}")
