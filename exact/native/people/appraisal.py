"""What a state's unfinished tasks ask of the people who are left. That bounds the state, and ranks it.

Give each person any weight. A task's *price* is the least weighted share of a cycle that one of them needs for it. The
prices must not add up to more than the weights of those who can still be placed. That holds in crews too: a member who
makes a part of the pieces spends that part of their own time on each task, and no more than a cycle in all.

The weights are inherited from the state before, and raised for those who get more than their share of the tasks.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from exact.native.state.bits import has
from exact.native.state.memory import KEY, NO_LIMIT, SET, USED, select
from malbp.kernels.jit import Floats, Ints, inlined, inner, kernel, zero_ints

WHOLE = 2**40  # the key of a state that needs all the time that is left
BEYOND = 1e7  # the share of a task that a person cannot take, which all the weights together could not pay for
SLACK = 1 + 1e-7  # for rounding
_BY_DUALS = 0.6  # their share in a key
_LIGHTEST, _STEP = 0.05, 0.15
_REGRET, _MOST_REGRET = 0.45, 0.25  # how much of it counts in a key, and the most for one task


class Duals(NamedTuple):
    """Of the programme in covering.py. No station's tasks are worth more than its people. All zeros prune nothing."""

    tasks: Floats
    people: Floats  # above the floor
    floor: Floats  # one entry, which everybody is worth


def no_duals(people: int, tasks: int) -> Duals:
    return Duals(np.zeros(tasks), np.zeros(people), np.zeros(1))


class Appraisal(NamedTuple):
    """A state has its finished tasks, from word `words` on the people who are left, and from `sets` on its counters."""

    shares: Floats  # [person, task]: of a cycle
    follows_a_twin: Ints
    words: int
    sets: int
    fee: float  # what a key gains for each unit of the field USED, which adds up moves and machines
    duals: Duals
    # Of the state that is open:
    todo: Ints
    free: Ints
    counts: Ints  # of those two
    # Scratch.
    prices: Floats
    seconds: Floats
    taker: Ints
    taken: Floats
    trial: Floats
    ranks: Ints


def make_appraisal(shares: Floats, follows_a_twin: Ints, words: int, sets: int, fee: float) -> Appraisal:
    people, tasks = shares.shape
    return Appraisal(
        shares,
        follows_a_twin,
        words,
        sets,
        fee,
        no_duals(people, tasks),
        todo=zero_ints(tasks),
        free=zero_ints(people),
        counts=zero_ints(2),
        prices=np.zeros(tasks),
        seconds=np.zeros(tasks),
        taker=zero_ints(tasks),
        taken=np.zeros(people),
        trial=np.zeros(people),
        ranks=zero_ints(people),
    )


@inner
def open_state(appraisal: Appraisal, state: Ints) -> None:
    tasks = people = 0
    for task in range(len(appraisal.todo)):
        appraisal.todo[tasks] = task  # written in any case, and counted only if it belongs, which spares a branch
        tasks += not has(state, task)
    for person in range(len(appraisal.free)):
        appraisal.free[people] = person
        people += has(state, 64 * appraisal.words + person)
    appraisal.counts[0], appraisal.counts[1] = tasks, people


@inlined
def span_of(appraisal: Appraisal) -> tuple[int, int]:
    """From the first unfinished task to just past the last. A loop over these vectorises, unlike one over `todo`."""
    return appraisal.todo[0], appraisal.todo[appraisal.counts[0] - 1] + 1


@inlined
def worths_of(appraisal: Appraisal) -> tuple[float, float]:
    """By the duals: of the open state's tasks, and of its people above their floor."""
    tasks = people = 0.0
    for at in range(appraisal.counts[0]):
        tasks += appraisal.duals.tasks[appraisal.todo[at]]
    for at in range(appraisal.counts[1]):
        people += appraisal.duals.people[appraisal.free[at]]
    return tasks, people


@inlined
def dual_surplus(appraisal: Appraisal) -> float:
    """What the open state's tasks are worth beyond its people, but for their floor."""
    tasks, people = worths_of(appraisal)
    return tasks - people - (SLACK - 1)  # for rounding, as a last station must have all that is left


@inlined
def with_the_duals(appraisal: Appraisal, slots: int, need: float) -> float:
    """For the key, the open state's `need` is mixed with what its tasks are worth over its people."""
    demand, people = worths_of(appraisal)
    supply = people + appraisal.duals.floor[0] * slots
    if supply == 0:
        return need
    return float(need + _BY_DUALS * (min(demand / supply, 1.0) - need))


@inner
def floor_for(appraisal: Appraisal, weights: Floats, slots: int) -> tuple[float, float]:
    """A floor, and the weight above it. No `slots` people weigh more than that and so many floors, for any floor."""
    people, floor, above = appraisal.counts[1], 0.0, 0.0
    if slots < people:
        for at in range(people):
            appraisal.ranks[at] = int(weights[appraisal.free[at]] * WHOLE)
        floor = select(appraisal.ranks, people, people - 1 - slots) / WHOLE
    for at in range(people):
        above += max(0.0, weights[appraisal.free[at]] - floor)
    return floor, above


@inlined
def need_of(appraisal: Appraisal, weights: Floats, slots: int) -> float:
    """The prices over the weights. It notes how much each person takes at those prices."""
    first, past = span_of(appraisal)
    prices, taker, total = appraisal.prices[first:past], appraisal.taker[first:past], 0.0
    for task in range(len(prices)):
        prices[task] = np.inf
    for at in range(appraisal.counts[1]):
        person = appraisal.free[at]
        weight, shares, appraisal.taken[person] = weights[person], appraisal.shares[person, first:past], 0.0
        for task in range(len(prices)):
            price = weight * shares[task]
            taker[task] = person if price < prices[task] else taker[task]  # without a branch, so that it vectorises
            prices[task] = min(price, prices[task])
    for at in range(appraisal.counts[0]):
        task = appraisal.todo[at]
        total += appraisal.prices[task]
        appraisal.taken[appraisal.taker[task]] += appraisal.shares[appraisal.taker[task], task]
    floor, above = floor_for(appraisal, weights, slots)
    return total / (above + floor * slots)


@inner
def weigh(appraisal: Appraisal, weights: Floats, slots: int, rounds: int) -> float:
    """The greatest need that was found, which leaves its weights."""
    trial, people, best, step = appraisal.trial, appraisal.counts[1], -1.0, _STEP
    for at in range(people):
        trial[appraisal.free[at]] = weights[appraisal.free[at]]
    for _ in range(rounds):
        need, total = need_of(appraisal, trial, slots), 0.0
        if need > best:
            best = need
            for at in range(people):
                weights[appraisal.free[at]] = trial[appraisal.free[at]]
        else:
            step *= 0.6
        if need > SLACK or need == 0:
            break
        first, taken, floor = 0, 0.0, floor_for(appraisal, trial, slots)[0]
        for at in range(people):  # people who are alike share what they take
            taken += appraisal.taken[appraisal.free[at]]
            if (
                at + 1 == people
                or not appraisal.follows_a_twin[appraisal.free[at + 1]]
                or appraisal.free[at + 1] > appraisal.free[at] + 1
            ):
                factor = 1 + step * min(taken / (at + 1 - first) / need - 1, 2.0)
                for twin in range(first, at + 1):
                    trial[appraisal.free[twin]] = max(floor, trial[appraisal.free[twin]] * factor)
                    total += trial[appraisal.free[twin]]
                first, taken = at + 1, 0.0
        for at in range(people):
            trial[appraisal.free[at]] = max(_LIGHTEST, trial[appraisal.free[at]] * people / total)
    return best


@inner
def regret_of(appraisal: Appraisal, weights: Floats, slots: int) -> float:
    """What the tasks would cost more with their second cheapest people, over the weights. Few can have the first."""
    first, past = span_of(appraisal)
    prices, seconds, total = appraisal.prices[first:past], appraisal.seconds[first:past], 0.0
    for task in range(len(prices)):
        prices[task] = seconds[task] = np.inf
    for at in range(appraisal.counts[1]):
        weight, shares = weights[appraisal.free[at]], appraisal.shares[appraisal.free[at], first:past]
        for task in range(len(prices)):
            seconds[task] = min(seconds[task], max(weight * shares[task], prices[task]))
            prices[task] = min(prices[task], weight * shares[task])
    for at in range(appraisal.counts[0]):
        task = appraisal.todo[at]
        total += min(appraisal.seconds[task] - appraisal.prices[task], _MOST_REGRET)
    floor, above = floor_for(appraisal, weights, slots)
    return total / (above + floor * slots)


@inlined
def has_a_superior(appraisal: Appraisal, states: Ints, state: int, rivals: Ints, count: int) -> bool:
    """One with the same people that has done all its tasks, with no higher counter, can go on as it would."""
    for at in range(count - 1, -1, -1):
        field = 0
        while field < appraisal.words and not states[state, SET + field] & ~rivals[at, field]:
            field += 1
        if field == appraisal.words:
            field = appraisal.sets
            while field < rivals.shape[1] and rivals[at, field] <= states[state, SET + field]:
                field += 1
            if field == rivals.shape[1]:
                return True
    return False


@kernel
def appraise(
    appraisal: Appraisal, states: Ints, weights: Floats, rivals: Ints, slots: Ints, rounds: int, at: Ints, until: int
) -> int:
    """Give the states their keys, or NO_LIMIT. Those with the same people come together, and superiors first.

    `at` has the next state, and the count of `rivals`, for which there is no room if superiors do not count.
    Returns the work, once that has passed `until`.
    """
    work = 0
    while at[0] < len(states) and work < until:
        state = at[0]
        at[0] += 1
        for field in range(appraisal.words, appraisal.sets if at[1] else 0):
            if rivals[0, field] != states[state, SET + field]:
                at[1] = 0
        work += 1 + at[1] // 8
        states[state, KEY] = NO_LIMIT
        if has_a_superior(appraisal, states, state, rivals, at[1]):
            continue
        open_state(appraisal, states[state, SET:])
        need = weigh(appraisal, weights[state], slots[state], rounds)
        work += rounds * (4 + appraisal.counts[1]) * len(appraisal.todo) // 16
        if need <= SLACK:
            need += _REGRET * regret_of(appraisal, weights[state], slots[state])
            need = with_the_duals(appraisal, slots[state], need)
            states[state, KEY] = int(need * WHOLE + appraisal.fee * states[state, USED])
            if at[1] < len(rivals):
                for field in range(rivals.shape[1]):
                    rivals[at[1], field] = states[state, SET + field]
                at[1] += 1
    return work
