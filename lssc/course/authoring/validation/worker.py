"""The worker's side: run the trials of each variant that is asked for."""

import os
import sys
from dataclasses import astuple

from lssc.course.authoring.validation.script import Cell
from lssc.course.authoring.validation.shell import TrialShell
from lssc.course.authoring.validation.trials import Trials
from lssc.sandbox.channel import Channel


def prepare() -> None:
    TrialShell.start().draw_figures(False)


def work(channel: Channel) -> None:
    channel.send("ready")
    _, fields, ignored, folder = channel.receive(largest=float("inf"))
    os.chdir(folder)
    sys.path.insert(0, "")  # as in a kernel, for the modules beside the notebook
    cells = [Cell(*x) for x in fields]
    trials = Trials(TrialShell.instance(), cells, ignored, lambda *x: channel.send("running", *x))
    while True:
        found, variants = trials.run(channel.receive()[1])
        channel.send("done", [(kind, *astuple(x)) for (_, kind), x in found.items()], variants)
