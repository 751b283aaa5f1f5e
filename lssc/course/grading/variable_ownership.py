"""Decide from the source notebook whose each variable is: the instructor's or the student's.

It goes by the model solution alone, so nothing that a student writes can move a name across.
"""

import ast
import builtins
import symtable
from collections.abc import Collection, Iterator, Sequence

from lssc.course.cell_syntax import names_read, tree_of
from lssc.course.cells import STUDENT_ID
from lssc.course.grading.plan import Step


def share_out(steps: Sequence[Step], student_modules: Collection[str]) -> set[str]:
    """Fill in each code cell's trusted code and names.

    Return the names on which a student's function may rely.
    """
    code = [step for step in steps if step.is_code]
    imported = {x for step in code for node in tree_of(step.model).body for x in _imported(node)}
    theirs: set[str] = set()
    ours: set[str] = set()
    candidates: list[list[ast.stmt]] = []
    for step in code:
        kept, gives = [], set[str]()
        given = {ast.dump(statement) for statement in tree_of(step.released).body}
        for statement in tree_of(step.model).body:
            if _is_instructors(step, statement, theirs, given, student_modules):
                kept.append(statement)
                ours |= _imported(statement)
                theirs -= _bound(statement)
                gives -= _bound(statement)
            else:
                # To import again what was given takes it from no one.
                gives |= _bound(statement) - (_imported(statement) & ours)
                gives |= _changed(statement, theirs) - imported
                theirs |= gives
        step.gives = sorted(gives)
        candidates.append(kept)
    _keep_what_tests_need(code, candidates, imported)
    guarded = {name for name in vars(builtins) if name != "_"}
    for step in code:
        for statement in tree_of(step.model).body if step.role != "test" else ():
            guarded |= _read_later(statement) if step.role == "answer" else set()
            is_definition = isinstance(statement, ast.FunctionDef | ast.ClassDef)
            guarded |= _bound(statement) if is_definition else _imported(statement)
    return guarded


def hidden_context(steps: Sequence[Step], tests: Collection[int]) -> dict[int, str]:
    """Return the hidden lines of each other test that set what one of `tests` reads."""
    wanted: set[str] = set()
    context = {}
    for number, step in reversed(list(enumerate(steps))):
        if number in tests:
            wanted |= names_read(step.text)
        elif step.role == "test":
            needed: list[str] = []
            for statement in reversed(_hidden(step)):
                if (_bound(statement) | _changed(statement, set())) & wanted:
                    needed.insert(0, ast.unparse(statement))
                    wanted |= _read_now(statement) | _read_later(statement)
                    if isinstance(statement, ast.Assign | ast.FunctionDef):
                        wanted -= _bound(statement) - _read_now(statement)
            context[number] = "\n".join(needed)
        else:
            wanted -= {*step.gives, *step.sets} - names_read(step.model)
    return context


def _hidden(step: Step) -> list[ast.stmt]:
    visible = {ast.dump(statement) for statement in tree_of(step.released).body}
    return [x for x in tree_of(step.text).body if ast.dump(x) not in visible]


def _is_instructors(
    step: Step, statement: ast.stmt, theirs: set[str], given: set[str], editable: Collection[str]
) -> bool:
    if step.role in ("locked", "test"):
        return True
    if isinstance(statement, ast.Import | ast.ImportFrom):
        # An import in a solution may itself be the answer to a question.
        return ast.dump(statement) in given and not set(modules_of(statement)) & set(editable)
    return step.role == "plain" and not _read_now(statement) & theirs


def _keep_what_tests_need(
    code: list[Step], candidates: list[list[ast.stmt]], imported: set[str]
) -> None:
    wanted = {name for kept in candidates for x in kept for name in _read_later(x)}
    for step, kept in zip(reversed(code), reversed(candidates), strict=True):
        needed: list[ast.stmt] = []
        for statement in reversed(kept):
            touched = _bound(statement) | (_changed(statement, set()) - imported)
            is_star = "*" in _imported(statement)
            if step.role in ("locked", "test") or touched & wanted or is_star:
                needed.insert(0, statement)
                wanted |= _read_now(statement)
        whole = step.role in ("locked", "test")
        step.trusted = step.text if whole else "\n".join(map(ast.unparse, needed))
        imports = [x for x in needed if isinstance(x, ast.Import | ast.ImportFrom)]
        step.imported = sorted({name for x in imports for name in _imported(x)})
        step.imports = "\n".join(map(ast.unparse, imports))
        step.sets = sorted({name for statement in needed for name in _bound(statement)})
        if whole:
            step.shows = sorted({name for x in tree_of(step.released).body for name in _bound(x)})
            step.hides = sorted({name for x in _hidden(step) for name in _bound(x)})
            step.is_needed_anyway = step.role == "locked" and not _only_draws(step)


def _only_draws(step: Step) -> bool:
    """Say whether a cell does no more than set names to what lssc makes of the student's id."""
    body = tree_of(step.released).body
    return all(
        isinstance(x, ast.Import | ast.Assign | ast.Expr)
        and _imported(x) <= {"lssc"}
        and _read_now(x) <= {"lssc", STUDENT_ID, *step.shows}
        and not _changed(x, set())
        for x in body
    )


def _scope(statement: ast.stmt) -> symtable.SymbolTable:
    try:
        return symtable.symtable(ast.unparse(statement), "<cell>", "exec")
    except SyntaxError:  # the cell will fail when it is run
        return symtable.symtable("", "<cell>", "exec")


def _inner(scope: symtable.SymbolTable) -> Iterator[symtable.Symbol]:
    for child in scope.get_children():
        yield from (symbol for symbol in child.get_symbols() if symbol.is_global())
        yield from _inner(child)


def _bound(statement: ast.stmt) -> set[str]:
    scope = _scope(statement)
    symbols = (*scope.get_symbols(), *_inner(scope))
    return {x.get_name() for x in symbols if x.is_assigned() or x.is_imported()}


def _read_later(statement: ast.stmt) -> set[str]:
    """Return the globals that are read inside functions, classes and comprehensions."""
    return {symbol.get_name() for symbol in _inner(_scope(statement))}


def _read_now(statement: ast.stmt) -> set[str]:
    names = {x.get_name() for x in _scope(statement).get_symbols() if x.is_referenced()}
    if isinstance(statement, ast.AugAssign):
        names |= _bound(statement)
    return names if isinstance(statement, ast.FunctionDef) else names | _read_later(statement)


def _changed(statement: ast.stmt, functions: set[str]) -> set[str]:
    """Return the names whose values the statement may change in place.

    That is `x[0] = 1`, `x.sort()`, `shuffle(x)`, or a bare call of one of `functions` on `x`.
    """
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return set()
    targets: list[ast.expr] = []
    for node in ast.walk(statement):
        if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            targets.append(node)
        elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            called = node.value.func
            targets += [called] * isinstance(called, ast.Attribute)
            if _root(called) in functions or ast.unparse(called).endswith("shuffle"):
                targets += node.value.args
    return set(map(_root, targets)) - {""}


def _root(node: ast.expr) -> str:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def _imported(statement: ast.stmt) -> set[str]:
    aliases = (node for node in ast.walk(statement) if isinstance(node, ast.alias))
    return {x.asname or x.name.partition(".")[0] for x in aliases}


def modules_of(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module or ""
