"""Prove every variant in the catalogue: python -m lssc.problems [NAME ...]."""

import argparse
import sys
import time
from collections.abc import Callable, Iterable, Sequence

from lssc.errors import LsscError
from lssc.problems import Problem, Variant, catalogue, get
from lssc.problems.frozen_pools import save_skipped_seeds, skipped_seeds
from lssc.problems.proving import faults, other_faults, seeds_to_skip


def _report(problem: Problem, examine: Callable[[Variant], Iterable[str]], start: float) -> bool:
    statements, found = set(), []
    for index in range(problem.size):
        variant = problem.variant(index)
        found += [f"  variant {index}: {fault}" for fault in examine(variant)]
        statements.add(variant.statement)
    if len(statements) < problem.size:
        found.append(f"  only {len(statements)} statements differ")
    seconds = time.perf_counter() - start
    print(f"{problem.name}: {problem.size} variants, {len(found)} faults, {seconds:.0f} s")
    print("".join(f"{line}\n" for line in found[:10]), end="", flush=True)
    return not found


def _prove(problem: Problem, freeze: bool) -> bool:
    start = time.perf_counter()
    if not freeze or problem.name in skipped_seeds():
        return _report(problem, faults, start)
    save_skipped_seeds(problem.name, seeds_to_skip(problem))
    # Choosing the seeds has just tried every slip on every variant.
    return _report(problem, other_faults, start)


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 if every variant of the named problems, or of all, is fit to set."""
    parser = argparse.ArgumentParser("python -m lssc.problems", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument(
        "--freeze", action="store_true", help="first choose the pool of each type that has none"
    )
    options = parser.parse_args(arguments)
    try:
        problems = [get(name) for name in options.names or catalogue()]
        failures = sum(not _prove(problem, options.freeze) for problem in problems)
    except LsscError as error:
        parser.error(str(error))
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
