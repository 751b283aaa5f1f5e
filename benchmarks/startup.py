"""The time to import."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.timing import Row, duration


def import_time(modules, use="pass"):
    code = "import time; t = time.perf_counter(); "
    code += f"import {modules}; {use}; print(time.perf_counter() - t)"
    return float(
        subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    )


def rows() -> Iterator[Row]:
    runs = [(import_time("lssc", "lssc.tf"), import_time("numpy, sympy")) for _ in range(9)]
    ours, theirs = map(min, zip(*runs, strict=True))
    beside = f"numpy and sympy {duration(theirs)}"
    yield Row(
        "import lssc, and load its functions",
        duration(ours),
        beside,
        f"{ours / theirs:.2f}×",
        "within 1.5×",
        ours <= 1.5 * theirs,
    )
