"""The time to import."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.timing import Row, duration


def import_time(modules):
    code = f"import time; t = time.perf_counter(); import {modules}; print(time.perf_counter() - t)"
    return float(
        subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    )


def rows() -> Iterator[Row]:
    runs = [(import_time("lssc"), import_time("numpy, sympy")) for _ in range(9)]
    ours, theirs = map(min, zip(*runs, strict=True))
    beside = f"numpy and sympy {duration(theirs)}"
    yield Row(
        "import lssc",
        duration(ours),
        beside,
        f"{ours / theirs:.2f}×",
        "within 1.5×",
        ours <= 1.5 * theirs,
    )
