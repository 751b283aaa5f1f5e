"""Share a notebook's variants among workers, and merge what they find."""

import shutil
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from threading import Event

from lssc.course.authoring.validation.findings import Finding
from lssc.course.authoring.validation.messages import Tried
from lssc.course.authoring.validation.script import Cell
from lssc.course.authoring.validation.worker_control import Worker
from lssc.sandbox.launching import Launcher


@dataclass(frozen=True)
class Effort:
    """How much to try, and with what."""

    launcher: Launcher
    jobs: int
    timeout: float
    """Seconds for each cell."""
    most_variants: int | None


@dataclass(frozen=True)
class Sweep:
    """The findings in one notebook, and how many of its variants were tried."""

    findings: list[Finding]
    tried: int
    variants: int
    is_fatal: bool


def sweep(
    cells: Sequence[Cell],
    folder: Path,
    ignored: str,
    effort: Effort,
    progress: Callable[[int, int], None],
) -> Sweep:
    """Try the first variant, and if it is sound, the others. Cells run in copies of `folder`."""
    with ExitStack() as stack:

        def start() -> Worker:
            scratch = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            copy = shutil.copytree(folder, Path(scratch, folder.name))
            worker = Worker(effort.launcher, cells, ignored, copy, effort.timeout)
            stack.callback(worker.close)
            return worker

        first = start()
        replies = {0: first.try_variant(0)}
        variants = replies[0].variants
        wanted = min(variants, effort.most_variants or variants)
        progress(1, wanted)
        if wanted > 1 and not any(x.is_fault for x in replies[0].findings):
            workers = [first, *(start() for _ in range(min(effort.jobs, wanted - 1) - 1))]
            replies |= _others(workers, wanted, progress)
    is_fatal = any(reply.is_fatal for reply in replies.values())
    return Sweep(_merged(replies, variants), len(replies), variants, is_fatal)


def _others(
    workers: list[Worker], wanted: int, progress: Callable[[int, int], None]
) -> dict[int, Tried]:
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)
    stopped = Event()

    def attempt(variant: int) -> Tried | None:
        # One endless loop is enough: waiting for it in every variant would take hours.
        if stopped.is_set():
            return None
        worker = idle.get()
        reply = worker.try_variant(variant)
        if reply.is_fatal:
            stopped.set()
        else:
            idle.put(worker)
        return reply

    replies = {}
    threads = ThreadPoolExecutor(len(workers))
    try:
        for variant, reply in enumerate(threads.map(attempt, range(1, wanted)), 1):
            if reply:
                replies[variant] = reply
                progress(len(replies) + 1, wanted)
    finally:
        stopped.set()
        threads.shutdown(wait=False, cancel_futures=True)
    return replies


def _merged(replies: dict[int, Tried], variants: int) -> list[Finding]:
    """Report each kind of finding in a cell once, as it was in the first variant that had it."""
    seen = defaultdict(list)
    for variant, reply in replies.items():
        for finding, kind in zip(reply.findings, reply.kinds, strict=True):
            seen[finding.place, kind].append((variant, finding))
    findings = []
    for (first, finding), *others in seen.values():
        if variants > 1 and finding.is_fault:
            more = f" and {len(others)} more" if others else ""
            finding = replace(finding, place=f"{finding.place}, variant {first}{more}")
        findings.append(finding)
    return findings
