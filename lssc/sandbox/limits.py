"""What one student's process may use. The manual's page on the sandbox states these figures."""

from dataclasses import dataclass

MEGABYTE = 2**20


@dataclass(frozen=True)
class Limits:
    seconds: float = 30
    """For each cell."""
    memory: int = 1024 * MEGABYTE
    """Beyond what the loaded libraries take, and over all of the student's processes."""
    processes: int = 64
    """Threads count too."""
    disk: int = 128 * MEGABYTE


LONGEST_TEXT = 100_000
"""The characters that are kept of what one cell prints."""
LARGEST_PICTURE = 2 * MEGABYTE
MOST_OUTPUT = 16 * MEGABYTE
"""Over a whole notebook."""
MOST_FILES = 1000
LARGEST_SUBMISSION = 64 * MEGABYTE
