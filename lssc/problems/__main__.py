"""Prove every variant in the catalogue: python -m lssc.problems [NAME ...]."""

import argparse
import json
import sys
import time
from collections.abc import Sequence

from lssc.errors import LsscError
from lssc.problems import Problem, catalogue, get
from lssc.problems.frozen import SKIPPED_FILE, skipped_seeds
from lssc.problems.proving import faults, seeds_to_skip


def _freeze(problem: Problem) -> None:
    skipped = seeds_to_skip(problem)
    skipped_seeds.cache_clear()
    pools = sorted({**skipped_seeds(), problem.name: skipped}.items())
    lines = (f"{json.dumps(name)}: {json.dumps(seeds)}" for name, seeds in pools)
    SKIPPED_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    skipped_seeds.cache_clear()
    print(f"{problem.name}: frozen, with {len(skipped)} seeds skipped", flush=True)


def _prove(problem: Problem) -> bool:
    start, statements, found = time.perf_counter(), set(), []
    for index in range(problem.size):
        variant = problem.variant(index)
        found += [f"  variant {index}: {fault}" for fault in faults(variant)]
        statements.add(variant.statement)
    if len(statements) < problem.size:
        found.append(f"  only {len(statements)} statements differ")
    seconds = time.perf_counter() - start
    print(f"{problem.name}: {problem.size} variants, {len(found)} faults, {seconds:.0f} s")
    print("".join(f"{line}\n" for line in found[:10]), end="", flush=True)
    return not found


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 if every variant of the named problems, or of all, is fit to set."""
    parser = argparse.ArgumentParser("python -m lssc.problems", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument(
        "--freeze",
        action="store_true",
        help="choose the pool of each type that has none yet, and prove nothing",
    )
    options = parser.parse_args(arguments)
    try:
        problems = [get(name) for name in options.names or catalogue()]
        if not options.freeze:
            return sum(not _prove(problem) for problem in problems) > 0
        for problem in problems:
            if problem.name not in skipped_seeds():
                _freeze(problem)
    except LsscError as error:
        parser.error(str(error))
    return 0


if __name__ == "__main__":
    sys.exit(main())
