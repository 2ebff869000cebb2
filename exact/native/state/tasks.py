"""The tasks as the search sees them: longest first, and from both ends of the line."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact.native.state.bits import ONE, has, toggle, words_for
from malbp.kernels.arrays import Graph, RuleArrays
from malbp.kernels.jit import Floats, Ints, inner, kernel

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


def make_tasks(graph: Graph, rules: RuleArrays, dominance: bool, rows: Ints | None = None) -> Tasks:
    """`rows` has all the rows of times, if there may be several."""
    count = len(graph.times)
    original = longest_first(graph.times)
    words = words_for(count) if dominance and count <= _MOST_FOR_DOMINANCE else 0
    tasks = Tasks(
        graph.times[original],
        original,
        original.argsort(),
        _HASHES[:count] if count <= len(_HASHES) else np.random.default_rng(0).integers(0, 2**62, count),
        np.zeros((2, count + 1), np.int64),
        np.empty((2, len(graph.after)), np.int64),
        np.zeros((2, count, words), np.int64),
        np.zeros((2, count)),
    )
    link(graph, tasks, np.zeros((2, count, words), np.int64))
    if rules.active and words:
        _keep_to_like_rules(tasks, rules)
    if rules.is_u and words:
        _keep_to_one_order(tasks)
    if len(rules.mates) and words:
        _leave_groups_out(tasks, rules.mates[original] != original)
    if words and rows is not None and len(rows) > 1:
        _keep_to_all_rows(tasks, rows.take(original, axis=1))
    return tasks


def _keep_to_all_rows(tasks: Tasks, rows: Ints) -> None:
    """A task dominates another only if it is no shorter for any model."""
    no_shorter = np.ones((rows.shape[1], rows.shape[1]), bool)
    for times in rows[1:]:
        no_shorter &= times >= times[:, None]
    _keep_to(tasks, no_shorter)


def _keep_to_one_order(tasks: Tasks) -> None:
    """On a U both ends' dominance serves one station. Two equal tasks could then each drive out the other."""
    _keep_to(tasks, np.tri(len(tasks.times), k=-1, dtype=bool))


def _leave_groups_out(tasks: Tasks, is_grouped: NDArray[np.bool_]) -> None:
    """A task that must stay with others cannot be swapped alone."""
    _keep_to(tasks, np.outer(~is_grouped, ~is_grouped))


def _keep_to(tasks: Tasks, may_dominate: NDArray[np.bool_]) -> None:
    """`may_dominate[task, other]` is whether the other may dominate the task."""
    padded = np.zeros((len(tasks.times), 64 * tasks.dominators.shape[2]), bool)
    padded[:, : len(tasks.times)] = may_dominate
    tasks.dominators[:] &= np.packbits(padded, axis=1, bitorder="little").view("<i8")


def _keep_to_like_rules(tasks: Tasks, rules: RuleArrays) -> None:
    """A task is sure to be admitted in another's place if the rules treat them alike, or if it has no tags.

    Whether the other is then admitted in its place is for the walk to see.
    """
    alike: dict[tuple[int, ...], list[int]] = {}
    for task, own in enumerate(tasks.original.tolist()):
        tags = rules.tags[rules.tags_from[own] : rules.tags_from[own + 1]].tolist()
        alike.setdefault((int(rules.max_crews[own]), *tags), []).append(task)
    for (max_crew, *tags), members in alike.items():
        others = members if tags else [task for key, group in alike.items() if key[0] == max_crew for task in group]
        mask = sum(1 << task for task in others).to_bytes(8 * tasks.dominators.shape[2], "little")
        tasks.dominators[:, members] &= np.frombuffer(mask, "<i8")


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
