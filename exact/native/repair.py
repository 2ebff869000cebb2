"""Improve the incumbent in place: ask more of it than it can do, and anneal the overload away.

If some is left, the demand is eased step by step, so that what the annealing has gained is not lost.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact.native import annealing
from exact.native.standing import Standing
from heuristics import assignments
from malbp import Problem
from malbp.reasoning import candidates

# Temperatures, as shares of one worker's capacity.
_HOT = (0.0008, 0.006)
_COLD = 0.0003
_COLDEST = 0.2  # in steps of time, below which nothing changes

_FARTHEST_AIM = 0.6  # of the gap
_MOST_EASINGS = 4
_EASED_SHARE = 0.12  # of the sweeps, after each easing
_EASED_HEAT = 2.0  # times the last temperature
_LEAST_STAGES = 24  # of the cooling
_SLICE = 150_000  # steps between two looks at the clock
_ODDS = -np.log((np.arange(annealing.CHANCES) + 0.5) / annealing.CHANCES)

_Line = list[tuple[int, list[int]]]


class Repair(NamedTuple):
    work: int
    improved: bool
    overloaded: int  # the stations that still were, in the end


def repair(standing: Standing, sweeps: int, rng: random.Random) -> Repair:
    problem, most, incumbent = standing.problem, standing.denominator, standing.assignment
    assert incumbent is not None
    highest = candidates.below(standing.upper, most)
    reach = (highest - standing.lower) * Fraction(_FARTHEST_AIM * rng.random())
    aims = sorted(
        {candidates.at_least(highest - reach * step / _MOST_EASINGS, most) for step in range(_MOST_EASINGS + 1)}
    )
    line: _Line = [(crew, list(tasks)) for crew, tasks in assignments.to_line(incumbent)]
    capacity = float(problem.cycle_time or highest)
    cold = max(_COLD * capacity, _COLDEST)
    hot = max(capacity * _HOT[0] * (_HOT[1] / _HOT[0]) ** rng.random(), _EASED_HEAT * cold)

    work = overloaded = 0
    for aim in aims:

        def is_settled(aim: Fraction = aim) -> bool:
            return standing.is_over() or aim >= standing.upper

        capacities = problem.capacities(problem.cycle_time or aim)
        line = _staffed(problem, line, capacities, problem.workers or int(aim))
        layout = annealing.make_layout(standing.graph, standing.rules, line, capacities, rng.getrandbits(60))
        work += _cool(standing, layout, hot, cold, sweeps, is_settled)
        line, overloaded = annealing.to_line(layout), int(np.count_nonzero(layout.excess > 0))
        if not overloaded and all(crew for crew, _ in line):
            return Repair(work, standing.improve(assignments.to_assignment(line, len(problem.times))), 0)
        if is_settled():
            break
        if aim == aims[0]:
            hot, sweeps = _EASED_HEAT * cold, int(sweeps * _EASED_SHARE)
    return Repair(work, False, overloaded)


def _cool(
    standing: Standing, layout: annealing.Layout, hot: float, cold: float, sweeps: int, is_settled: Callable[[], bool]
) -> int:
    """Returns the work. The last stage takes no step for the worse."""
    count = len(layout.station_of)
    stages = max(_LEAST_STAGES, sweeps * count // _SLICE)
    each = sweeps // stages + 1
    for stage in range(1, stages + 1):
        heat = hot * (cold / hot) ** (stage / stages) if stage < stages else 0.0
        if not annealing.anneal(standing.graph, layout, (heat * _ODDS).astype(np.int64), each) or is_settled():
            break
    return stage * each * count


def _staffed(problem: Problem, line: _Line, capacities: list[int], workers: int) -> _Line:
    """The line with this many workers: taken where the least overload follows, or added where there is most."""
    loads = [sum(problem.times[task] for task in tasks) for _, tasks in line]
    change = workers - sum(crew for crew, _ in line)
    if change < 0:
        spared = sorted(range(len(line)), key=lambda station: loads[station] - capacities[max(line[station][0] - 1, 0)])
        smaller = set([station for station in spared if line[station][0]][:-change])
        return [(crew - (station in smaller), tasks) for station, (crew, tasks) in enumerate(line)]
    staffed: _Line = []
    helped = set(sorted(range(len(line)), key=lambda station: capacities[line[station][0]] - loads[station])[:change])
    for station, (crew, tasks) in enumerate(line):
        if station in helped and crew < min(map(problem.max_crew, tasks)):
            staffed.append((crew + 1, tasks))
        elif station in helped and len(tasks) > 1:
            staffed += [(crew, tasks[:-1]), (1, tasks[-1:])]
        else:
            staffed.append((crew, tasks))
    return staffed
