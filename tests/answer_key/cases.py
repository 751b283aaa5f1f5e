"""Pairs each entry of an answer key with the function that works it through the public API."""

import json
import re
from pathlib import Path

import lssc


class Key:
    def __init__(self, name):
        entries = json.loads((Path(__file__).parent / f"{name}.json").read_text("utf-8"))
        self.entries = {entry["id"]: entry for entry in entries if entry["answer"] is not None}
        self.workers = []

    def works(self, pattern):
        def register(function):
            self.workers.append((pattern, function))
            return function

        return register

    def run(self, name):
        """Work one entry. Every part of its answer must have been looked at."""
        (worker,) = [f for pattern, f in self.workers if re.fullmatch(pattern, name)]
        answer = Watched(self.entries[name]["answer"])
        worker(self.entries[name]["given"], answer)
        assert not answer.unread


class Watched(dict):
    def __init__(self, values):
        super().__init__(values)
        self.unread = set(values)

    def __getitem__(self, key):
        self.unread.discard(key)
        return super().__getitem__(key)


def model(given, dt=None):
    n = len(given["A"])
    identity = [[int(i == j) for j in range(n)] for i in range(n)]
    B, C = given.get("B", [[0]] * n), given.get("C", identity)
    return lssc.ss(given["A"], B, C, given.get("D", 0), dt=dt)
