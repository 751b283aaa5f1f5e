"""Read a cell's code, magics included, without running it."""

import ast
import warnings
from functools import lru_cache

from IPython.core.inputtransformer2 import TransformerManager

_WRAPPING_CELL = ("%%time", "%%capture", "%%prun")
_WRAPPING_LINE = "%time "


@lru_cache(maxsize=1024)
def tree_of(code: str) -> ast.Module:
    """Return the syntax tree of a cell. It is empty if the cell is not Python."""
    first, _, rest = code.lstrip().partition("\n")
    body = rest if first.startswith(_WRAPPING_CELL) else code
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(TransformerManager().transform_cell(body.replace(_WRAPPING_LINE, "")))
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def names_read(*cells: str) -> set[str]:
    """Return the variables that the cells read without first setting them.

    Examples
    --------
    >>> sorted(names_read("%time y = f(x)", "assert all(y > i for i in z)"))
    ['all', 'f', 'x', 'z']
    """
    read: set[str] = set()
    known: set[str] = set()
    for statement in (statement for code in cells for statement in tree_of(code).body):
        # The right side of `x = f(x)` is read before its left side is set.
        part = statement.value if isinstance(statement, ast.Assign) else statement
        names = (node for node in ast.walk(part) if isinstance(node, ast.Name))
        read |= {name.id for name in names if isinstance(name.ctx, ast.Load)} - known - _set(part)
        known |= _set(statement)
    return read


def names_set(code: str) -> set[str]:
    """Return the variables that a cell assigns."""
    return _set(tree_of(code))


def _set(tree: ast.AST) -> set[str]:
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
    return names


def is_grade_call(node: ast.AST) -> bool:
    """Say whether `node` is a call such as `verdict.grade(4)`."""
    return (
        isinstance(node, ast.Call)
        and isinstance(node.func, ast.Attribute)
        and node.func.attr == "grade"
    )
