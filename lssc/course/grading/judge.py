"""Judge one submission at a time, in a process apart: from files to marks, with no gradebook."""

import json
import random
import sys
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from lssc.course.grading.apart import Bench, Runner
from lssc.course.grading.beside import run_beside
from lssc.course.grading.choosing import choose
from lssc.course.grading.handed_in import Cell, files_in
from lssc.course.grading.identity import is_own, is_typed
from lssc.course.grading.jobs import Job, Judged, Score, unjudged
from lssc.course.grading.marked import marked_notebook
from lssc.course.grading.matching import is_same
from lssc.course.grading.plan import Plan, Script
from lssc.course.grading.repair import Entry
from lssc.course.grading.results import Run
from lssc.course.grading.witness import Witness
from lssc.course.isolation.guards import Guards
from lssc.course.isolation.launching import Launcher
from lssc.course.isolation.limits import Limits
from lssc.course.isolation.outputs import Outputs
from lssc.course.isolation.remote import MISSING
from lssc.course.isolation.session import CannotStart, Session, Stopped, start_child
from lssc.course.isolation.values import text_of
from lssc.course.isolation.wire import Channel
from lssc.course.shell import Shell, describe_error

_MOST_IDS = 6
_MOST_BLOCKS = 500_000
"""A judge that has come to hold so many more objects, some 40 MB, gives way to a new one."""


def prepare() -> None:
    """Do once what every judge would."""
    shell = Shell.start()
    shell.automagic = False  # or a test `run(3)` could be taken for a magic
    shell.render(
        lambda kind: kind in ("text/plain", "text/markdown", "text/latex", "text/html", "image/png")
    )


def work(channel: Channel) -> None:
    # A warning would cost a right answer its marks.
    warnings.showwarning = lambda *arguments, **options: None
    guards, witness, blocks = Guards(), Witness(), sys.getallocatedblocks()
    channel.send("ready")
    while True:
        _, plan, job = channel.receive(largest=float("inf"))
        try:
            judge = _Judge(Plan.from_data(plan), Job(**job), channel, guards, witness)
            found = judge.rehearse() if job["folder"] is None else judge.judge()
            is_lean = sys.getallocatedblocks() < blocks + _MOST_BLOCKS
            channel.send("done", found | {"can_go_on": is_lean and judge.is_unchanged})
        except CannotStart as error:
            channel.send("cannot start", str(error))
        except Exception as error:
            channel.send("failed", describe_error(error))


class _Judge:
    def __init__(
        self, plan: Plan, job: Job, channel: Channel, guards: Guards, witness: Witness
    ) -> None:
        self._plan, self._job, self._limits = plan, job, Limits(**job.limits)
        self._files: dict[str, Path] = {}
        self._modules: list[str] = []
        self._has_no_trace = True
        self.is_unchanged = plan.leaves_no_trace
        """Whether this process can judge another submission. A fork would double the cost."""
        random.seed()
        if "numpy.random" in sys.modules:
            sys.modules["numpy.random"].seed()
        self._bench = Bench(
            plan,
            Shell.instance(),
            guards,
            witness,
            self._limits.seconds,
            Path(job.scratch),
            lambda key: channel.send("running", key),
            job.skipped,
            is_model=job.folder is None,
            with_solutions=job.solutions,
        )

    def rehearse(self) -> dict[str, Any]:
        """Run the model solution as a student's, to learn where each test must run.

        Once a cell has had to move, what followed it proves nothing, and this must be done again.
        """
        loaded, scripts = set(sys.modules), self._plan.scripts
        before = [[step.beside for step in script.steps] for script in scripts]
        failures = [self._rehearse(script) for script in scripts]
        after = [[step.beside for step in script.steps] for script in scripts]
        own = {Path(name).parts[0].removesuffix(".py") for name in self._plan.source_files}
        own |= {Path(name).stem for name in self._plan.released_files}
        ours = [
            name for name in sys.modules if name not in loaded and name.split(".")[0] not in own
        ]
        theirs = [name for name in self._modules if name.split(".")[0] not in own]
        theirs += [x for x in ours if x.startswith(("lssc.", "sympy."))]  # for a question's data
        found = {"beside": after, "is_settled": after == before, "failures": failures}
        return found | {"judge": ours, "student": theirs, "no_trace": self._has_no_trace}

    def _rehearse(self, script: Script) -> dict[int, str]:
        """Return why the model solution falls short in each test that it does."""
        entries, steps, cut_short = _model_entries(script), script.steps, dict[str, int]()
        before = [step.beside for step in steps]
        self._has_no_trace &= self._run_apart(script, entries, None, cut_short).is_ordinary
        if before != [step.beside for step in steps] or not script.tests_beside():
            return {}

        def failures(tests: Collection[int]) -> dict[int, str]:
            results = self._run_beside(script, entries, tests, None, cut_short).results
            short = {i: x for i, x in results.items() if x.score < (steps[i].points or 0)}
            return {i: x.error or x.doubt or f"it earns {x.score:g}" for i, x in short.items()}

        failed = failures(script.tests_beside())
        hidden = [
            number
            for number, step in enumerate(steps[: max(failed, default=0)])
            if step.role == "test" and not step.beside and step.text != step.released
        ]
        if hidden and (mended := failed.keys() - failures([*script.tests_beside(), *hidden])):
            for number in (x for x in hidden if x < min(mended)):
                steps[number].beside = f"may leave something that {steps[min(mended)].name} needs"
        return failed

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
        cut_short: dict[str, int] = {}
        run = self._run_apart(script, entries, student_id, cut_short)
        if tests := script.tests_beside():
            beside = self._run_beside(script, entries, tests, student_id, cut_short)
            run.results |= beside.results
            run.outputs |= beside.outputs
            run.ran_out_of_time |= beside.ran_out_of_time
            for number, result in beside.results.items():
                step = script.steps[number]
                if step.obstacle and not result.doubt and result.score < (step.points or 0):
                    result.doubt = f"fails for the model solution too ({step.obstacle})"
        retried = [i for i, x in run.results.items() if x.lacked and script.steps[i].role == "test"]
        if retried:
            # In a run of their own, from which nothing but a score could carry their text out.
            again = self._run_beside(script, entries, [*tests, *retried], student_id, cut_short)
            for position, entry in enumerate(entries):
                if entry.step in retried:
                    result, score = run.results[entry.step], again.results[entry.step].score
                    if score > result.score:
                        result.score, run.outputs[position] = score, _shown(score)
                        result.doubt = (
                            f"needs {result.lacked}, which cannot be taken as data. It earns "
                            f"{score:g} beside the student's code, where a mark can be forged"
                        )
        return run

    def _run_apart(
        self, script: Script, entries: Sequence[Entry], student_id: str | None, cut: dict[str, int]
    ) -> Run:
        with closing(self._session(script, entries, cut)) as session:
            run = Runner(self._bench, script, session, student_id).run(entries)
            self.is_unchanged &= run.is_ordinary
            self._note_modules(session)
        return run

    def _run_beside(
        self,
        script: Script,
        entries: Sequence[Entry],
        tests: Collection[int],
        student_id: str | None,
        cut: dict[str, int],
    ) -> Run:
        with closing(self._session(script, entries, cut)) as session:
            seconds = self._limits.seconds
            run = run_beside(self._plan, script, entries, tests, session, seconds, student_id)
            self._note_modules(session)
        return run

    def _note_modules(self, session: Session) -> None:
        with suppress(Stopped):
            if self._bench.is_model:
                self._modules += session.prepare("modules")[1]

    def _session(self, script: Script, entries: Sequence[Entry], cut: dict[str, int]) -> Session:
        """Return a student's process, with their files and the released ones in its folder."""
        job, plan, launcher = self._job, self._plan, Launcher(**self._job.launcher)
        is_model, scratch = self._bench.is_model, None if job.sandboxed else Path(job.scratch)
        session = Session(
            lambda: start_child(launcher, job.core), self._limits, scratch, is_model, cut
        )
        theirs = {name: x for name, x in self._files.items() if name in plan.editable_files}
        paths = self._files | plan.released_files | theirs
        files = {name: text_of(Path(path).read_bytes()) for name, path in paths.items()}
        # A test may read the notebook itself, whatever the student called it.
        others = {x.name: (x, _model_entries(x)) for x in plan.scripts if is_model}
        for name, notebook in (others | {script.name: (script, entries)}).items():
            if f"{name}.ipynb" not in files:
                files[f"{name}.ipynb"] = text_of(_as_saved(*notebook))
        try:
            kind, why, *_ = session.prepare("write", files)
        except Stopped as stop:
            kind, why = "stopped", stop
        if kind != "value":
            session.close()
            raise CannotStart(f"its files could not be laid out: {why}")
        return session


def _model_entries(script: Script) -> list[Entry]:
    return [Entry(i, Cell(step.cell_type, step.model), i) for i, step in enumerate(script.steps)]


def _as_saved(script: Script, entries: Sequence[Entry]) -> bytes:
    """Return the notebook as a student would have saved it, with no hidden test."""
    notebook = marked_notebook(script, entries, {})
    for cell, entry in zip(notebook["cells"], entries, strict=True):
        if entry.step is not None and script.steps[entry.step].role in ("locked", "test"):
            cell["source"] = script.steps[entry.step].released
    return json.dumps(notebook, indent=1).encode()


def _shown(score: float) -> list[dict[str, Any]]:
    outputs = Outputs(100)
    outputs("value", {"text/plain": f"{score:g}"})
    return outputs.kept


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
