import ast
import subprocess
import sys
from pathlib import Path

import lssc

ROOT = Path(lssc.__file__).parent
LAYERS = [
    "errors",
    "algebra",
    "models",
    "theory",
    "library",
    "plants",
    "display",
    "explorers",
    "check",
]
LAYERS += ["problems", "course", "cli"]
SOURCES = {path: ast.parse(path.read_text("utf-8")) for path in ROOT.rglob("*.py")}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_a_folder_imports_only_from_those_above_it():
    for path, tree in SOURCES.items():
        layer = path.relative_to(ROOT).parts[0].removesuffix(".py")
        for name in imports(tree):
            if name.startswith("lssc.") and layer in LAYERS:
                assert LAYERS.index(name.split(".")[1]) <= LAYERS.index(layer), (path, name)
            assert not name.startswith("nbgrader") or layer in ("course", "cli"), path


def test_no_module_shares_its_name_with_a_public_function():
    public = {name for x in (lssc, lssc.check) for name in x.__all__ if callable(getattr(x, name))}
    assert not public & {path.stem for path in SOURCES}


def test_text_is_never_evaluated():
    banned = {"eval", "exec", "sympify", "parse_expr", "simplify", "nsimplify"}
    for path, tree in SOURCES.items():
        calls = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
        assert not banned & {getattr(f, "id", getattr(f, "attr", None)) for f in calls}, path


def test_the_process_that_keeps_the_gradebook_does_not_wait_for_sympy():
    code = "import sys, lssc.cli.grading, lssc.course.grading.classes; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "nbgrader" in loaded and "sympy" not in loaded
