"""Share operations out by auction: the price of a task rises until someone gives other work up for it.

Nobody ever has more than fits the cycle time, or breaks a rule. What is left to mend is that tasks are short of
twentieths. A task may also have too many, which makes it free to give some up.

Each limit on a number of people is that of a *tag*. Whoever does a task holds four: the task's own, that of its machine
type, that of being placed, and that of having new work. One that does not apply is a tag without a limit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from malbp.kernels.jit import Floats, Ints, inlined, inner, kernel, zero_ints
from malbp.schema.portions import PARTS

TAGS, TYPE = 4, 1  # how many go with a task, and the place of its machine type's among them
_RISE = 0.045  # of a price, when nobody bids
_FOR_A_SURPLUS, _MOST_SURPLUS = 0.25, 10  # what a twentieth too many is worth, and how many count
_SILENT = 0.2  # the share of the people who pass in a round, without which the same few may outbid each other for ever
_NOTHING, _EVERYTHING = -1, -2  # in the place of the task that a bidder gives up


class Shop(NamedTuple):
    """Times are those of a twentieth, by person and task."""

    times: Floats
    runs: Floats  # what counts against the machine
    machine_of: Ints  # for each task, its machine if that runs on alone, or else -1
    tags: Ints  # by person and task
    is_a_type: Ints  # for each tag
    most_types: int
    able_from: Ints  # where each task's people begin in `able`
    able: Ints


class Market(NamedTuple):
    parts: Ints  # by person and task
    own: Ints  # each person's tasks, of which they have `counts`
    counts: Ints
    types: Ints
    loads: Floats
    held: Ints  # by person and tag: how many of their tasks have it
    holders: Ints
    short: Ints  # for each task
    prices: Floats
    ousted: Ints  # for each tag of the task on sale that is at its limit: who would have to give it up
    costs: Floats  # and the price of what they would lose
    for_any_lack: float  # twentieths more, as to make up even one takes up one of the few tasks that someone may have


def empty_market(shop: Shop, for_any_lack: float) -> Market:
    """A task's first price is its least time."""
    people, tasks = shop.times.shape
    prices = np.where(shop.times > 0, shop.times, np.inf).min(0)
    return Market(
        parts=zero_ints((people, tasks)),
        own=zero_ints((people, tasks)),
        counts=zero_ints(people),
        types=zero_ints(people),
        loads=np.zeros(people),
        held=zero_ints((people, len(shop.is_a_type))),
        holders=zero_ints(len(shop.is_a_type)),
        short=zero_ints(tasks) + PARTS,
        prices=prices.clip(prices.max() / 1000),
        ousted=zero_ints(TAGS),
        costs=np.zeros(TAGS),
        for_any_lack=for_any_lack,
    )


@kernel
def restart(shop: Shop, market: Market, parts: Ints) -> None:
    for person in range(len(parts)):
        for task in range(len(market.short)):
            _add(shop, market, person, task, parts[person, task] - market.parts[person, task])


@kernel
def auction(shop: Shop, market: Market, time: float, limits: Ints, most: int, rounds: int, rng: Generator) -> bool:
    """Whether, within these rounds, all the work is given out, with this `time` and the `most` tasks for each."""
    _take_back(shop, market, time, limits, most, rng)
    tasks = len(market.short)
    task = _any(tasks, rng)
    for _ in range(rounds):
        for _ in range(tasks):
            task = (task + 1) % tasks
            if market.short[task] > 0:
                break
        if market.short[task] <= 0:
            _level(shop, market, time)
            return True
        _choose_whom_to_oust(shop, market, task, limits, rng)
        if not _sell(shop, market, task, time, limits, most, rng):
            market.prices[task] *= 1 + _RISE * (1 + rng.random())
            if market.prices[task] > 1e100:
                for other in range(tasks):
                    market.prices[other] = max(market.prices[other] * 1e-100, 1e-100)
    return False


@inner
def _sell(shop: Shop, market: Market, task: int, time: float, limits: Ints, most: int, rng: Generator) -> bool:
    """To whoever gains most by it, less the price of what they give up, and of what those lose whom they oust."""
    price = market.prices[task]
    best, buyer, dropped, amount = 0.0, -1, _NOTHING, 0
    for person in shop.able[shop.able_from[task] : shop.able_from[task + 1]]:
        if rng.random() < _SILENT:
            continue
        wanted, cost = market.short[task], 0.0
        for slot in range(TAGS):
            tag = shop.tags[person, task, slot]
            if not market.held[person, tag] and market.holders[tag] >= limits[tag]:
                cost += market.costs[slot]
                wanted = max(wanted, market.short[task] + market.parts[market.ousted[slot], task])
        kind = shop.tags[person, task, TYPE]
        is_a_new_type = shop.is_a_type[kind] == 1 and not market.held[person, kind]
        lacks_a_type = is_a_new_type and market.types[person] >= shop.most_types
        is_full = lacks_a_type or (not market.parts[person, task] and market.counts[person] >= most)
        lacking = PARTS - market.parts[person, task]
        spare, spare_run = time - market.loads[person], time - _run_of(shop, market, person, task)
        gain = price * _relief(market, wanted, min(lacking, _room(shop, person, task, spare, spare_run))) - cost
        if gain > best and not is_full:
            best, buyer, dropped = gain, person, _NOTHING
        for other in market.own[person, : market.counts[person]]:
            other_kind = shop.tags[person, other, TYPE]
            frees_a_type = shop.is_a_type[other_kind] == 1 and market.held[person, other_kind] == 1
            if other == task or (lacks_a_type and not frees_a_type):
                continue
            run = shop.runs[person, other] if shop.machine_of[other] == shop.machine_of[task] else 0.0
            for count in range(market.parts[person, other] if is_full else 1, market.parts[person, other] + 1):
                room = _room(shop, person, task, spare + count * shop.times[person, other], spare_run + count * run)
                gain = price * _relief(market, wanted, min(lacking, room)) - cost - _loss(market, other, count)
                if gain > best:
                    best, buyer, dropped, amount = gain, person, other, count
                if room >= wanted:
                    break
        gain = (
            price * _relief(market, wanted, _room(shop, person, task, time, time) - market.parts[person, task]) - cost
        )
        for other in market.own[person, : market.counts[person]]:
            gain -= _loss(market, other, market.parts[person, other]) if other != task else 0.0
        if gain > best:
            best, buyer, dropped = gain, person, _EVERYTHING
    if buyer < 0:
        return False
    if dropped == _EVERYTHING:
        _give_up(shop, market, buyer, shop.tags[buyer, task, TYPE + 1])  # the tag of being placed
    elif dropped != _NOTHING:
        _add(shop, market, buyer, dropped, -amount)
    for slot in range(TAGS):
        tag = shop.tags[buyer, task, slot]
        if not market.held[buyer, tag] and market.holders[tag] >= limits[tag]:
            _give_up(shop, market, market.ousted[slot], tag)
    room = _room(shop, buyer, task, time - market.loads[buyer], time - _run_of(shop, market, buyer, task))
    _add(shop, market, buyer, task, min(room, PARTS - market.parts[buyer, task]))
    return True


@inner
def _choose_whom_to_oust(shop: Shop, market: Market, task: int, limits: Ints, rng: Generator) -> None:
    for slot in range(TAGS):
        tag = shop.tags[shop.able[shop.able_from[task]], task, slot] if slot < TAGS - 1 else len(limits) - 1
        market.costs[slot] = np.inf
        if 0 < limits[tag] <= market.holders[tag]:
            person = _any_holder(market, tag, rng)
            market.ousted[slot] = person
            market.costs[slot] = 0.0
            for other in market.own[person, : market.counts[person]]:
                if shop.tags[person, other, slot] == tag:
                    market.costs[slot] += _loss(market, other, market.parts[person, other])


@inner
def _take_back(shop: Shop, market: Market, time: float, limits: Ints, most: int, rng: Generator) -> None:
    """All that does not fit the time and the limits."""
    for tag in range(len(limits)):
        while market.holders[tag] > limits[tag]:
            _give_up(shop, market, _any_holder(market, tag, rng), tag)
    for person in range(len(market.loads)):
        while market.loads[person] > time or market.counts[person] > most:
            _add(shop, market, person, market.own[person, _any(market.counts[person], rng)], -1)
        for task in market.own[person, : market.counts[person]][::-1]:
            while market.parts[person, task] and _run_of(shop, market, person, task) > time:
                _add(shop, market, person, task, -1)


@inner
def _level(shop: Shop, market: Market, time: float) -> None:
    """Those with the most work give up what a task has too much of, and pass more to those who do it with them."""
    for task in range(len(market.short)):
        while True:
            busiest = idlest = -1
            for person in shop.able[shop.able_from[task] : shop.able_from[task + 1]]:
                if market.parts[person, task]:
                    busiest = person if busiest < 0 or market.loads[person] > market.loads[busiest] else busiest
                    idlest = person if idlest < 0 or market.loads[person] < market.loads[idlest] else idlest
            if not market.short[task]:
                lead = (market.loads[busiest] - market.loads[idlest]) * (1 - 1e-9)
                if _room(shop, idlest, task, lead, time - _run_of(shop, market, idlest, task)) < 1:
                    break
                _add(shop, market, idlest, task, 1)
            _add(shop, market, busiest, task, -1)


@inner
def _add(shop: Shop, market: Market, person: int, task: int, count: int) -> None:
    if not count:
        return
    change = int(market.parts[person, task] + count > 0) - int(market.parts[person, task] > 0)
    market.parts[person, task] += count
    market.short[task] -= count
    if change:
        for tag in shop.tags[person, task]:
            market.held[person, tag] += change
            if market.held[person, tag] == max(change, 0):
                market.holders[tag] += change
                market.types[person] += change * shop.is_a_type[tag]
        at = 0
        while at < market.counts[person] and market.own[person, at] != task:
            at += 1
        market.counts[person] += change
        market.own[person, at] = task if change > 0 else market.own[person, market.counts[person]]
    market.loads[person] = 0.0  # summed anew, so that no rounding adds up
    for other in market.own[person, : market.counts[person]]:
        market.loads[person] += market.parts[person, other] * shop.times[person, other]


@inner
def _give_up(shop: Shop, market: Market, person: int, tag: int) -> None:
    for task in market.own[person, : market.counts[person]][::-1]:  # so that each may go as it comes
        if tag in shop.tags[person, task]:
            _add(shop, market, person, task, -market.parts[person, task])


@inlined
def _run_of(shop: Shop, market: Market, person: int, task: int) -> float:
    """The load of this task's machine."""
    load = 0.0
    if shop.machine_of[task] >= 0:
        for other in market.own[person, : market.counts[person]]:
            if shop.machine_of[other] == shop.machine_of[task]:
                load += market.parts[person, other] * shop.runs[person, other]
    return load


@inlined
def _room(shop: Shop, person: int, task: int, spare: float, spare_run: float) -> int:
    parts = min(float(PARTS), spare / shop.times[person, task])
    if shop.machine_of[task] >= 0:
        parts = min(parts, spare_run / shop.runs[person, task])
    return int(max(parts, 0.0))


@inlined
def _loss(market: Market, task: int, count: int) -> float:
    return float(market.prices[task] * _relief(market, market.short[task] + count, count))


@inlined
def _relief(market: Market, short: int, count: int) -> float:
    """What so many twentieths more are worth to a task that is so `short`, in units of its price."""
    return _want(market, short) - _want(market, short - count)


@inlined
def _want(market: Market, short: int) -> float:
    return short + market.for_any_lack if short > 0 else _FOR_A_SURPLUS * max(short, -_MOST_SURPLUS)


@inlined
def _any(count: int, rng: Generator) -> int:
    return int(rng.random() * count)


@inner
def _any_holder(market: Market, tag: int, rng: Generator) -> int:
    while True:
        person = _any(len(market.loads), rng)
        if market.held[person, tag]:
            return person
