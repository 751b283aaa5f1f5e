"""Where a process that `launching` starts begins."""

import json
import os
import socket
from importlib import import_module

from lssc.extras import lasting, load_quickly
from lssc.sandbox.channel import Channel


def main(text: str) -> None:
    """Run the module that the settings name: once, or in a child for each request."""
    load_quickly()
    settings = json.loads(text)
    with lasting():
        module = import_module(settings["module"])
        module.prepare()
    if settings["control"] is None:
        channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
        nothing = os.open(os.devnull, os.O_RDWR)
        for descriptor in (0, 1, 2):
            os.dup2(nothing, descriptor)
        module.work(channel)
        return
    from lssc.sandbox.forking import Forker

    forker = Forker(module.work, settings["walls"], settings["kept"])
    forker.serve(socket.socket(fileno=settings["control"]))
    os._exit(0)  # the command is waiting, and there is nothing to put away
