"""Scores, counts and lengths of time, as the commands and the pages write them."""


def number(value: float) -> str:
    """Write a score, to two decimals at most.

    Examples
    --------
    >>> number(4.0), number(1.3333), number(1250.5)
    ('4', '1.33', '1250.5')
    """
    return f"{round(value, 2) + 0:.10g}"


def counted(count: float, noun: str) -> str:
    """Write "1 day" or "2 days"."""
    return f"{number(count)} {noun}{'s' * (count != 1)}"


def duration(seconds: float) -> str:
    """Write a length of time in its two largest units.

    Examples
    --------
    >>> duration(20), duration(3600), duration(2 * 86400 + 3 * 3600 + 300)
    ('20 seconds', '1 hour', '2 days 3 hours')
    """
    minutes = int(seconds // 60)
    if not minutes:
        return counted(max(1, int(seconds)), "second")
    units = [(minutes // 1440, "day"), (minutes // 60 % 24, "hour"), (minutes % 60, "minute")]
    largest = units[:2] if units[0][0] else units[1:]
    return " ".join(counted(count, unit) for count, unit in largest if count)
