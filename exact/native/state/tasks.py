"""The tasks as the search sees them: longest first, and from both ends of the line."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact.native.state.bits import ONE, has, to_words, toggle, words_for
from malbp import Problem
from malbp.kernels.arrays import Graph, RuleArrays, to_graph, to_rows, to_rules
from malbp.kernels.jit import Floats, Ints, inner, kernel, unset_ints, zero_ints

# The ends of the line. A pass may add stations at both, and on a U one station may take tasks from both.
FRONT, BACK, BOTH = range(3)

# Dominance needs two tables of tasks² bits, and a row of each for every task that is tried.
_MOST_FOR_DOMINANCE = 2048

# A fixed random word for each task; a set's hash is the exclusive or of its tasks' words.
_HASHES = np.random.default_rng(0).integers(0, 2**62, 4096)


class Tasks(NamedTuple):
    """From end `side`, task i comes just before `releases[side, first[side, i]:first[side, i + 1]]`."""

    times: Ints
    original: Ints  # each task's number in the problem
    numbers: Ints  # the other way round
    hashes: Ints
    first: Ints
    releases: Ints
    dominators: Ints  # [side, task, word]; no words when dominance is off
    followers: Floats  # [side, task]: the time of the longest chain that waits for the task


def longest_first(times: Ints) -> Ints:
    return (-times).argsort(kind="stable")


def tasks_of(problem: Problem, dominance: bool) -> Tasks:
    return make_tasks(to_graph(problem), to_rules(problem), to_rows(problem), dominance)


def make_tasks(graph: Graph, rules: RuleArrays, rows: Ints, dominance: bool) -> Tasks:
    count = len(graph.times)
    original = longest_first(graph.times)
    words = words_for(count) if dominance and count <= _MOST_FOR_DOMINANCE else 0
    tasks = Tasks(
        graph.times[original],
        original,
        original.argsort(),
        _HASHES[:count] if count <= len(_HASHES) else np.random.default_rng(0).integers(0, 2**62, count),
        zero_ints((2, count + 1)),
        unset_ints((2, len(graph.after))),
        zero_ints((2, count, words)),
        np.zeros((2, count)),
    )
    link(graph, tasks, zero_ints((2, count, words)))
    if rules.active and words:
        tasks.dominators[:] &= to_words(_may_dominate(rules, rows, original))
    return tasks


def _may_dominate(rules: RuleArrays, rows: Ints, original: Ints) -> NDArray[np.bool_]:
    """[task, other]: whether the rules and the models let the other take the task's place.

    It is sure to be admitted there if the rules treat them alike, or if the task has no tags. Whether the task is then
    admitted in the other's place is for the walk to see.
    """
    kinds: dict[bytes, int] = {}
    all_tags = [rules.tags[rules.tags_from[task] : rules.tags_from[task + 1]] for task in original.tolist()]
    kind = np.array([kinds.setdefault(tags.tobytes(), len(kinds)) for tags in all_tags])
    max_crews = rules.max_crews[original]
    may: NDArray[np.bool_] = (kind == kind[:, None]) | (kind == kinds.get(b"", -1))[:, None]
    may &= max_crews == max_crews[:, None]
    if rules.is_u:  # both ends' dominance serves one station, so two equal tasks could each drive out the other
        may &= np.tri(len(original), k=-1, dtype=bool)
    if len(rules.mates):  # a task that must stay with others cannot be swapped alone
        is_alone = rules.mates[original] == original
        may &= np.outer(is_alone, is_alone)
    for times in rows[1:, original]:  # the other must be no shorter for any model
        may &= times >= times[:, None]
    return may


@kernel
def link(graph: Graph, tasks: Tasks, beyond: Ints) -> None:
    """Fill in the arcs, and what follows from them. `beyond[side, i]` gets all tasks that wait for i."""
    count, number = len(tasks.times), tasks.numbers
    for side in range(2):
        starts = graph.after_from if side == FRONT else graph.before_from
        others = graph.after if side == FRONT else graph.before
        filled = 0
        for task in range(count):
            for arc in range(starts[tasks.original[task]], starts[tasks.original[task] + 1]):
                tasks.releases[side, filled] = number[others[arc]]
                filled += 1
            tasks.first[side, task + 1] = filled
        for step in range(count):
            task = number[count - 1 - step if side == FRONT else step]
            for arc in range(tasks.first[side, task], tasks.first[side, task + 1]):
                other = tasks.releases[side, arc]
                chain = tasks.followers[side, other] + tasks.times[other]
                tasks.followers[side, task] = max(tasks.followers[side, task], chain)
                for word in range(beyond.shape[2]):
                    beyond[side, task, word] |= beyond[side, other, word]
                if beyond.shape[2] and not has(beyond[side, task], other):
                    toggle(beyond[side, task], other)
    if beyond.shape[2]:
        for side in range(2):
            find_dominators(tasks, side, beyond)


@inner
def find_dominators(tasks: Tasks, side: int, beyond: Ints) -> None:
    """Jackson's dominance: i dominates j if it is no shorter, and all that waits for j also waits for i.

    Of two tasks that are alike in both, the one with the lower number dominates.
    """
    count, words = len(tasks.times), beyond.shape[2]
    no_shorter = 0
    for task in range(count):
        while no_shorter < count and tasks.times[no_shorter] >= tasks.times[task]:
            no_shorter += 1
        row = tasks.dominators[side, task]
        for word in range((no_shorter + 63) >> 6):
            row[word] = -1 if no_shorter >= 64 * (word + 1) else ~(-ONE << (no_shorter & 63))
            for arc in range(tasks.first[side, task], tasks.first[side, task + 1]):
                row[word] &= beyond[1 - side, tasks.releases[side, arc], word]
        for other in range(task, no_shorter):
            alike = has(row, other)
            for word in range(words):
                alike = alike and beyond[side, other, word] == beyond[side, task, word]
            if alike:
                toggle(row, other)
