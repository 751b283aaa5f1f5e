"""The errors that a user can cause. Each is also the matching built-in."""


class LsscError(Exception):
    """Base of every error that lssc raises on bad input."""


class LsscValueError(LsscError, ValueError):
    """The input is of the right kind, but cannot be used."""


class LsscTypeError(LsscError, TypeError):
    """The input is of the wrong kind."""


class TooLargeError(LsscValueError):
    """The exact work asked for is past a stated limit."""


class MissingPackageError(LsscError, ImportError):
    """An optional package is needed and is not installed."""
