"""Merge the tasks that must share a station, so that no solver needs to know the rule `together`.

A task that comes after one member of a group and before another must join them. So the blocks are the strongly
connected components of the precedence graph, once each group is tied into a ring. On a U the tasks
between may be elsewhere, so there nothing is merged, and the solvers keep the groups together themselves.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from malbp.basics import graph
from malbp.basics.derived import derived
from malbp.schema.features import PEOPLE, RESTRICTIONS, TOGETHER, features_of
from malbp.schema.instance import Instance, network_of, tasks_by_id
from malbp.schema.question import Question
from malbp.schema.task import Task


class Blocks(NamedTuple):
    """Numbered so that predecessors come first. `members` are the tasks' numbers in the network."""

    members: tuple[tuple[int, ...], ...]
    predecessors: tuple[tuple[int, ...], ...]
    successors: tuple[tuple[int, ...], ...]
    of_task: dict[str, int]
    listed: tuple[int, ...]  # each one's place in the user's list, or nothing if that is its number

    def tasks_in(self, block: int, instance: Instance) -> list[Task]:
        return [tasks_by_id(instance)[network_of(instance).ids[task]] for task in self.members[block]]

    def add_up(self, times: tuple[int, ...]) -> tuple[int, ...]:
        """The blocks' times, from the tasks'."""
        if len(self.members) == len(times):
            return times
        return tuple(sum(times[task] for task in block) for block in self.members)


_VALID_FOR = RESTRICTIONS | PEOPLE


def blocks_of(instance: Instance, question: Question) -> Blocks:
    return _merged(instance) if merges(instance, question) else _alone(instance)


def ties_of(instance: Instance, question: Question) -> Blocks:
    """The tasks that are sure to share a station, whether or not solvers get them as one."""
    return _merged(instance) if merges(instance, question) else _grouped(instance)


def merges(instance: Instance, question: Question) -> bool:
    return TOGETHER <= features_of(instance, question) <= _VALID_FOR


@derived
def _alone(instance: Instance) -> Blocks:
    network = network_of(instance)
    number = {id: task for task, id in enumerate(network.ids)}
    members = tuple((task,) for task in number.values())
    return Blocks(members, network.predecessors, network.successors, number, _listed(instance, number))


@derived
def _merged(instance: Instance) -> Blocks:
    return _tied(instance, network_of(instance).predecessors)


@derived
def _grouped(instance: Instance) -> Blocks:
    """Only the groups that overlap are joined, and no arcs are kept."""
    return _tied(instance, [()] * len(instance.tasks)) if instance.rules.together else _alone(instance)


def _tied(instance: Instance, arcs: graph.Neighbours) -> Blocks:
    number = _alone(instance).of_task
    tied = [list(before) for before in arcs]
    for group in instance.rules.together:
        for position, id in enumerate(group):
            tied[number[id]].append(number[group[position - 1]])
    components = sorted(map(sorted, graph.components(tied)))

    def link(parts: Sequence[Sequence[int]]) -> tuple[dict[int, int], tuple[tuple[int, ...], ...]]:
        part_of = {task: index for index, part in enumerate(parts) for task in part}
        before = ({part_of[p] for task in part for p in arcs[task]} - {index} for index, part in enumerate(parts))
        return part_of, tuple(tuple(sorted(others)) for others in before)

    members = tuple(tuple(components[index]) for index in graph.topological_order(link(components)[1]))
    block_of, predecessors = link(members)
    of_task = {id: block_of[task] for id, task in number.items()}
    return Blocks(members, predecessors, graph.reverse(predecessors), of_task, _listed(instance, of_task))


def _listed(instance: Instance, of_task: dict[str, int]) -> tuple[int, ...]:
    """A block is listed where its first task is."""
    order = list(dict.fromkeys(of_task[task.id] for task in instance.tasks))
    if order == sorted(order):
        return ()
    return tuple(sorted(range(len(order)), key=order.__getitem__))
