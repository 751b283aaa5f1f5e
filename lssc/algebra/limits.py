"""How large exact work may be. Past a limit it is refused, so that nothing hangs."""

from lssc.errors import TooLargeError

ORDER = 40
"""States, or degree, for arithmetic: transfer functions, ranks, changes of state."""

CLOSED_FORM_ORDER = 16
"""States for work that needs the eigenvalues: closed forms, Jordan forms, exact sampling."""

DEGREE = 200
"""Degree of any polynomial that is read. Long delays in z are the only use above ORDER."""

STEPS = 2000
"""Samples that are computed exactly, one by one."""

ROUTES = 2000
"""Paths, loops, or terms of the determinant, in Mason's rule."""

SYMBOLIC_WORK = 400_000
"""Products of terms in one operation on symbolic coefficients."""

NUMERIC_ROUTE = "For numbers alone use lssc.simulate, or pass model.to_numpy() to NumPy or SciPy."


def require_within(size: int, limit: int, what: str) -> None:
    """Refuse work of the given size if it is past the limit."""
    if size > limit:
        raise TooLargeError(
            f"Exact work is limited to {limit} {what}, and this has {size}. {NUMERIC_ROUTE}"
        )


def too_symbolic() -> TooLargeError:
    """Return the error for formulas that have outgrown SYMBOLIC_WORK."""
    return TooLargeError(
        "The exact formulas here grow too large to be of use. Give the parameters values with "
        f"model.subs(...), or work in decimals with model.evalf(). {NUMERIC_ROUTE}"
    )
