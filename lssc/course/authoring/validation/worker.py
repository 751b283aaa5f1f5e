"""The worker's side: run the trials of each variant that is asked for."""

import os
import sys

from lssc.course.authoring.validation.messages import Notebook, Running, Tried, TryVariant
from lssc.course.authoring.validation.shell import TrialShell
from lssc.course.authoring.validation.trials import Trials
from lssc.sandbox.channel import Channel
from lssc.sandbox.messages import Ready


def prepare() -> None:
    TrialShell.start().draw_figures(False)


def work(channel: Channel) -> None:
    channel.send(Ready())
    notebook: Notebook = channel.receive(Notebook, largest=float("inf"))
    os.chdir(notebook.folder)
    sys.path.insert(0, "")  # as in a kernel, for the modules beside the notebook

    def announce(place: str, trying: str) -> None:
        channel.send(Running(place, trying))

    trials = Trials(TrialShell.instance(), notebook.cells, notebook.ignored_stderr, announce)
    while True:
        found, variants = trials.run(channel.receive(TryVariant).number)
        channel.send(Tried(list(found.values()), [kind for _, kind in found], variants))
