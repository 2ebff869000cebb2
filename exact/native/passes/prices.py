"""Prices decide which states a layer keeps. They steer the search, and no proof depends on them.

A task's price is about its time, so a state is cheap when it has had little idle time. On top of that it pays
to keep short tasks, which fill gaps later, and to do tasks that many others wait for.
"""

from __future__ import annotations

import random

import numpy as np

from exact.native.state.station_numbers import Places
from exact.native.state.tasks import BACK, FRONT, Tasks
from malbp import Problem
from malbp.basics.derived import derived
from malbp.basics.graph import Neighbours
from malbp.kernels.jit import Floats, Ints

_TOTAL = 2.0**50

# The typical parts of a price, where a task that fills one worker costs 1. Each varies by up to a factor of _SPREAD.
_FOR_LENGTH, _OFF_EACH_TASK, _FOR_FOLLOWERS, _FOR_DUAL = 0.01, 0.003, 0.03, 8.0
_SPREAD = 4.0
_FOR_URGENCY = 0.1  # at most, on the price of a task that is due at once
_FOR_CHAINS, _MOST_FOR_CHAINS = 25, 2.0  # in mean prices: for each unit of the gap, and at most
_GAP_FOR_CHAINS = 0.01  # from which every pass favours them
_NEAR_THE_LONGEST = 8  # the power of a chain's length, as a share of the longest
_LEAST_SHARE = 1 / 8  # of its time, that a task costs

_BY_RATE = 0.15  # the share of the passes that try first the tasks with the highest price for their time
_FOLLOWERS_IN_ORDER = 0.25
# In a blend, a row counts as its share of idle time to minus a power in this range, give or take a factor.
_LEAST_IDLE, _SHARPNESS, _UNSURE = 0.002, (0.5, 2.0), 1.3

_FIRST_SCARCITY, _SCARCITIES, _CHEAPER, _DEARER = 0.05, (0.002, 1.0), 0.93, 1.4


def blend(rows: Ints, room: int, rng: random.Random | None) -> Floats:
    """One time for each task from several rows. A row counts the more, the less of the line's `room` it leaves idle."""
    if len(rows) == 1:
        return rows.astype(float).ravel()
    idle = np.maximum(1 - rows.sum(axis=1) / room, _LEAST_IDLE)
    counts = idle ** -(rng.uniform(*_SHARPNESS) if rng else 1.0)
    if rng:
        counts *= [_UNSURE ** rng.uniform(-1, 1) for _ in counts]
    blended: Floats = counts / counts.sum() @ rows
    return blended


def make_prices(
    tasks: Tasks,
    times: Floats,
    capacity: float,
    ends: int,
    duals: Floats | None,
    rng: random.Random | None,
    thrift: float = 1.0,
) -> Ints:
    """`capacity` is one worker's, and `duals` come from packing.py. With `rng`, the mix varies at random.

    `thrift` scales the reward for keeping short tasks.
    """

    def varied(typical: float) -> float:
        return typical * _SPREAD ** rng.uniform(-1, 1) if rng else typical

    shares = times / capacity
    prices = shares * (1 + thrift * varied(_FOR_LENGTH) * shares) - thrift * varied(_OFF_EACH_TASK)
    prices = np.maximum(prices, shares * _LEAST_SHARE)
    if ends in (FRONT, BACK):
        followers = tasks.followers[ends]
        prices += varied(_FOR_FOLLOWERS) / (followers.max() or 1) * followers * shares
    if duals is not None:
        prices += varied(_FOR_DUAL) * duals
    whole: Ints = (prices * (_TOTAL / prices.sum())).astype(np.int64)
    return whole


def with_urgency(prices: Ints, places: Places, rng: random.Random | None) -> Ints:
    """Under the rules on the stations' numbers, it pays to do a task that is soon due."""
    urgency = (places.last < places.stations) * (1 - places.last / (2 * places.stations))
    share = _FOR_URGENCY * (rng.random() ** 2 if rng else _FOLLOWERS_IN_ORDER)
    urgent: Ints = prices + (prices * urgency * share).astype(np.int64)
    return urgent


def with_chains(prices: Ints, on_chains: Floats, gap: float, rng: random.Random) -> Ints:
    """A line that falls behind on its longest chain must end in idle stations. The wider the gap, the more it pays.

    To close a narrow gap the stations must be filled exactly, which these prices hinder. So then few passes get them.
    """
    if rng.random() > (gap / _GAP_FOR_CHAINS) ** 2:
        return prices
    share = min(_MOST_FOR_CHAINS, _FOR_CHAINS * gap) * _SPREAD ** rng.uniform(-1, 1)
    favoured: Ints = prices + (share * prices.mean() * on_chains).astype(np.int64)
    return favoured


@derived
def on_chains(problem: Problem) -> Floats:
    """For each task, from 0 to 1: how nearly it is on the chain of tasks that changes its machines most often."""
    tasks = range(len(problem.times))
    up_to = _stations_along(problem, problem.predecessors, tasks)
    from_on = _stations_along(problem, problem.successors, tasks[::-1])
    through = np.add(up_to, from_on)
    shares: Floats = (through / through.max()) ** _NEAR_THE_LONGEST
    return shares


def _stations_along(problem: Problem, before: Neighbours, order: range) -> list[int]:
    """For each task, about the most stations that the machine types alone force on a chain that ends in it."""
    stations = [1] * len(order)
    types = [set(own) for own in problem.machines]  # at the last of them
    for task in order:
        if before[task]:
            longest = max(before[task], key=lambda other: (stations[other], len(types[other])))
            stations[task] = stations[longest]
            if len(types[longest] | types[task]) > (problem.max_machine_types or 0):
                stations[task] += 1
            else:
                types[task] |= types[longest]
    return stations


def first_scarcity(limits: int) -> Floats | None:
    """For each limit of the stock, the price of a machine in workers."""
    return np.full(limits, _FIRST_SCARCITY) if limits else None


def vary_scarcity(scarcity: Floats | None, rng: random.Random) -> Floats | None:
    return None if scarcity is None else scarcity * _SPREAD ** rng.uniform(-1, 1)


def learn_scarcity(scarcity: Floats, refusals: Ints) -> Floats:
    """After a pass without a line. The machines that ruled out the most loads get dearer, and the others cheaper."""
    shares = refusals / max(1, refusals.sum())
    learnt: Floats = np.clip(scarcity * _CHEAPER * _DEARER**shares, *_SCARCITIES)
    return learnt


def make_order(tasks: Tasks, prices: Ints | None, rng: random.Random | None) -> Ints:
    """For each end, the order in which tasks are tried. A walk that is cut short varies only the last ones."""
    times: Ints | Floats = tasks.times
    share = _FOLLOWERS_IN_ORDER
    if prices is None:
        share = 0
    elif rng and rng.random() < _BY_RATE:
        times = prices / np.maximum(tasks.times, 1)
        share = 0
    elif rng:
        share = rng.random() ** 2
    order: Ints = (tasks.followers * -share - times).argsort(kind="stable")
    return order
