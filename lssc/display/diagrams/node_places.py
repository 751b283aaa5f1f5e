"""Where the nodes of a flow graph go.

The longest forward path runs along one row. Each further run of nodes gets a row of its own,
above if it carries the signal forwards and below if it carries it back.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from lssc.models.graph import Edge, FlowGraph

_SEARCH_STEPS = 5000


class _Run(NamedTuple):
    nodes: list[str]
    anchors: list[str]
    backwards: bool


def _longest(
    starts: Iterable[str],
    after: dict[str, list[str]],
    free: Collection[str],
    ends: Collection[str],
) -> list[str]:
    """Return the longest path that a bounded search finds, preferring one that ends well."""
    waiting = [[start] for start in starts][::-1]
    best = waiting[-1]
    for _ in range(_SEARCH_STEPS):
        if not waiting:
            break
        path = waiting.pop()
        best = max(best, path, key=lambda p: (p[-1] in ends, len(p)))
        waiting += [[*path, n] for n in after[path[-1]][::-1] if n in free and n not in path]
    return best


def _depths(nodes: Iterable[str], pairs: list[tuple[str, str]]) -> dict[str, int]:
    """Return for each node the longest chain of pairs that leads to it."""
    depth = dict.fromkeys(nodes, 0)
    while late := [(a, b) for a, b in pairs if depth[b] <= depth[a]]:
        for a, b in late:
            depth[b] = max(depth[b], depth[a] + 1)
    return depth


def _runs(graph: FlowGraph, edges: Sequence[Edge]) -> tuple[list[_Run], list[tuple[str, str]]]:
    """Split the nodes into runs, and list the pairs of nodes that must lie left to right."""
    joined = {edge[:2] for edge in edges}
    after = {a: [b for b in graph.nodes if (a, b) in joined] for a in graph.nodes}
    spine = _longest(graph.sources or graph.nodes, after, graph.nodes, graph.sinks)
    runs, pairs, placed = [_Run(spine, [], False)], list(pairwise(spine)), list(spine)
    while free := [node for node in graph.nodes if node not in placed]:
        starts = [b for b in free if b in graph.sources or any(b in after[a] for a in placed)]
        ends = {a for a in free if a in graph.sinks or any(b in placed for b in after[a])}
        run = _longest(starts or free, after, free, ends)
        depth = _depths(placed, pairs)
        tails = sorted((a for a in placed if run[0] in after[a]), key=depth.__getitem__)[:1]
        heads = sorted((b for b in after[run[-1]] if b in placed), key=depth.__getitem__)
        heads = [b for b in heads if not tails or depth[b] > depth[tails[0]]][:1] or heads[-1:]
        gap = depth[heads[0]] - depth[tails[0]] if tails and heads else 1
        chain = tails + run + (heads if gap else [])
        pairs += pairwise(chain[::-1] if gap < 0 else chain)
        runs.append(_Run(run, tails + heads, gap <= 0))
        placed += run
    return runs, pairs


def node_places(graph: FlowGraph, edges: Sequence[Edge]) -> dict[str, tuple[float, float]]:
    """Return the column and the row of each node."""
    runs, pairs = _runs(graph, edges)
    early = _depths(graph.nodes, pairs)
    remaining = _depths(graph.nodes, [(b, a) for a, b in pairs])
    late = {node: max(early.values()) - remaining[node] for node in graph.nodes}
    column = {node: (early[node] + late[node]) / 2 for node in graph.nodes}
    tails, heads = (Counter(edge[end] for edge in edges) for end in (0, 1))
    # A loose end goes to the margin, unless it has just one neighbour to stay by.
    column |= {node: early[node] for node in graph.nodes if not heads[node]}
    column |= {node: late[node] for node in graph.nodes if heads[node] and not tails[node]}
    for tail, head, _ in edges:
        if not heads[tail] and tails[tail] == 1:
            column[tail] = column[head] - 1
        elif not tails[head] and heads[head] == 1 and head not in graph.sinks:
            column[head] = column[tail] + 1

    row: dict[str, float] = {}
    taken: list[tuple[int, float, float]] = []
    for run in runs:
        span = [column[node] for node in run.nodes + run.anchors * (len(run.anchors) == 2)]
        low, high, level = min(span) - 0.25, max(span) + 0.25, 0
        while any(level == other and low < b and a < high for other, a, b in taken):
            level += 1 if run.backwards else -1
        own = [column[node] for node in run.nodes]
        taken.append((level, min(own) - 0.5, max(own) + 0.5))
        row |= dict.fromkeys(run.nodes, level)

    # An input or output that serves several rows stands midway between them.
    ends = [node for node in graph.nodes if not heads[node] or not tails[node]]
    for node in ends:
        near = [n for edge in edges if node in edge[:2] for n in edge[:2] if n not in ends]
        rows = {row[n] for n in near}
        if len(rows) > 1 and list(column.values()).count(column[node]) == 1:
            row[node] = (min(rows) + max(rows)) / 2
    return {node: (column[node], row[node]) for node in graph.nodes}
