"""A problem's graph as the flat arrays that kernels read."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from heuristics.jit import Ints
from malbp.problem import Problem


class Graph(NamedTuple):
    """Task i's predecessors are `before[before_from[i]:before_from[i + 1]]`; `after` has its successors."""

    times: Ints
    before_from: Ints
    before: Ints
    after_from: Ints
    after: Ints


def to_graph(problem: Problem) -> Graph:
    return Graph(np.array(problem.times, np.int64), *_flat(problem.predecessors), *_flat(problem.successors))


def _flat(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    starts = np.fromiter(accumulate(map(len, lists), initial=0), np.int64, len(lists) + 1)
    return starts, np.fromiter(chain.from_iterable(lists), np.int64)
