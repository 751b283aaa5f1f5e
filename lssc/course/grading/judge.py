"""Judge one submission, in a process of its own: from its files to marks, with no gradebook."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from lssc.course.grading.choosing import choose
from lssc.course.grading.handed_in import Cell, files_in
from lssc.course.grading.identity import is_own, is_typed
from lssc.course.grading.jobs import Job, Judged, Score, unjudged
from lssc.course.grading.marked import marked_notebook
from lssc.course.grading.matching import is_same
from lssc.course.grading.plan import Plan, Script
from lssc.course.grading.repair import Entry
from lssc.course.grading.running import Bench, Run, Runner
from lssc.course.grading.witness import Witness
from lssc.course.isolation.guards import Guards
from lssc.course.isolation.launching import Launcher
from lssc.course.isolation.limits import Limits
from lssc.course.isolation.remote import MISSING
from lssc.course.isolation.session import CannotStart, Session, start_child
from lssc.course.isolation.values import text_of
from lssc.course.isolation.wire import Channel
from lssc.course.shell import Shell, describe_error

_MOST_IDS = 6


def prepare() -> None:
    """Do once what every judge would."""
    shell = Shell.start()
    shell.automagic = False  # or a test `run(3)` could be taken for a magic
    shell.execute("pass", lambda kind, content: None)
    shell.render(
        lambda kind: kind in ("text/plain", "text/markdown", "text/latex", "text/html", "image/png")
    )


def work(channel: Channel) -> None:
    channel.send("ready")
    _, plan, job = channel.receive(largest=float("inf"))
    try:
        judge = _Judge(Plan.from_data(plan), Job(**job), channel)
        channel.send("done", judge.rehearse() if job["folder"] is None else judge.judge())
    except CannotStart as error:
        channel.send("cannot start", str(error))
    except Exception as error:
        channel.send("failed", describe_error(error))


class _Judge:
    def __init__(self, plan: Plan, job: Job, channel: Channel) -> None:
        self._plan, self._job, self._limits = plan, job, Limits(**job.limits)
        self._files: dict[str, Path] = {}
        self._modules: list[str] = []
        # A warning would cost a right answer its marks.
        warnings.showwarning = lambda *arguments, **options: None
        self._bench = Bench(
            plan,
            Shell.instance(),
            Guards(),
            Witness(),
            self._limits.seconds,
            Path(job.scratch),
            lambda key: channel.send("running", key),
            job.skipped,
            is_model=job.folder is None,
            with_solutions=job.solutions,
        )

    def rehearse(self) -> dict[str, Any]:
        """Run the model solution as a student's, to learn what each test needs."""
        loaded, results = set(sys.modules), []
        for script in self._plan.scripts:
            steps = enumerate(script.steps)
            entries = [Entry(i, Cell(step.cell_type, step.model), i) for i, step in steps]
            run = self._run(script, entries, None)
            results.append({number: asdict(result) for number, result in run.results.items()})
        own = {Path(name).stem for name in self._plan.released_files | self._plan.source_files}
        ours = [name for name in sys.modules if name not in loaded and name not in own]
        theirs = [name for name in self._modules if name not in own]
        return {"results": results, "judge": ours, "student": theirs}

    def judge(self) -> dict[str, Any]:
        assert self._job.folder is not None
        self._files, left_out = files_in(Path(self._job.folder), self._plan)
        notebooks = [self._judge_notebook(script) for script in self._plan.scripts]
        notebooks[0].doubts += left_out
        return {"notebooks": [vars(notebook) for notebook in notebooks]}

    def _judge_notebook(self, script: Script) -> Judged:
        others = [other for other in self._plan.scripts if other is not script]
        choice = choose(script, others, self._files)
        if choice.work is None:
            return unjudged(script, choice.doubts)
        entries = choice.work.entries
        run, id_doubts = self._run_for_id(script, entries)
        doubts = choice.doubts + id_doubts
        if run.ran_out_of_time:
            doubts.append(f"{script.name} ran out of time as a whole: its last cells were not run.")
        doubts += [
            f"The cell {step.name or number + 1} {result.doubt}."
            for number, result in run.results.items()
            if result.doubt and (step := script.steps[number]).role == "locked"
        ]
        scores = dict(_scores(script, entries, run))
        notebook = marked_notebook(script, entries, run.outputs)
        repairs = choice.work.repairs + run.stops
        return Judged(script.name, notebook, scores, repairs, doubts, True, bool(id_doubts))

    def _run_for_id(self, script: Script, entries: list[Entry]) -> tuple[Run, list[str]]:
        """Mark the typed id's variants if it is the student's, and otherwise their own."""
        typed, ids = self._run(script, entries, None), self._job.ids
        if typed.typed_id is MISSING or is_own(typed.typed_id, ids):
            return typed, []
        if self._job.accept_id and is_typed(typed.typed_id):
            return typed, []
        runs = {name: self._run(script, entries, name) for name in ids[:_MOST_IDS]}
        best = max(runs, key=lambda name: runs[name].score)
        own = f'{runs[best].score:.4g} under their own id "{best}"'
        if self._job.accept_id:
            return runs[best], []
        if not is_typed(typed.typed_id):
            return runs[best], [f"The id in {script.name} is blank. The work earns {own}."]
        doubt = (
            f'The id in {script.name} is "{str(typed.typed_id)[:60]}", which is not known as this '
            f"student's. The work would earn {typed.score:.4g} under it, and earns {own}."
        )
        return runs[best], [doubt]

    def _run(self, script: Script, entries: Sequence[Entry], student_id: str | None) -> Run:
        job, launcher = self._job, Launcher(**self._job.launcher)
        theirs = {name: x for name, x in self._files.items() if name in self._plan.editable_files}
        files = self._files | self._plan.released_files | theirs
        session = Session(
            lambda: start_child(launcher, job.core),
            self._limits,
            {name: text_of(Path(path).read_bytes()) for name, path in files.items()},
            None if job.sandboxed else Path(job.scratch),
            self._bench.is_model,
        )
        try:
            run = Runner(self._bench, script, session, student_id).run(entries)
            if self._bench.is_model:
                session.begin_cell()
                self._modules += session.request(["modules"])[1]
            return run
        finally:
            session.close()


def _scores(script: Script, entries: list[Entry], run: Run) -> Iterator[tuple[str, Score]]:
    for position, entry in enumerate(entries):
        step = None if entry.step is None else script.steps[entry.step]
        if step is None or entry.step is None:
            continue
        # An answer may have been written in a new cell, beside the one that was meant for it.
        beside = any(x.step is None for x in entries[max(position - 1, 0) : position + 2])
        is_blank = step.role == "answer" and is_same(entry.cell.text, step.released) and not beside
        if step.role == "test":
            result = run.results[entry.step]
            yield (
                step.name,
                Score(
                    score=result.score,
                    doubt=result.doubt,
                    slips=result.slips,
                    solution=result.solution,
                ),
            )
        elif step.role == "answer" or step.points is not None:
            yield step.name, Score(score=0.0 if is_blank else None, is_blank=is_blank)
