"""The stock of machines in a pass. A state has a counter for each limit: the machines that it has no more use of.

Those are the ones at its stations, and any that its unfinished tasks could never need. So states that differ only in a
machine which is no longer scarce become one.
"""

from __future__ import annotations

from exact.native.state.admission import COUNT, FEE, NEEDED, PRICE, REFUSALS, ROOM, USABLE, USERS, WORK, Admission
from exact.native.state.bits import has
from exact.native.state.tasks import Tasks
from malbp.kernels.arrays import NO_LIMIT_OF_STOCK, Graph
from malbp.kernels.jit import Ints, inlined, inner


@inner
def open_stock(admission: Admission, counters: Ints) -> None:
    """Work out the largest crew that each machine type can still equip."""
    for kind in range(admission.by_type.shape[1]):
        admission.by_type[ROOM, kind] = 2**40
        for limit in admission.rules.limits_of[kind]:
            if limit != NO_LIMIT_OF_STOCK:
                left = admission.by_limit[COUNT, limit] - counters[limit]
                admission.by_type[ROOM, kind] = min(admission.by_type[ROOM, kind], left)


@inner
def count_work(tasks: Tasks | Graph, admission: Admission, done: Ints) -> None:
    """Of the unfinished tasks, for each machine type."""
    for kind in range(admission.by_type.shape[1]):
        admission.by_type[WORK, kind] = admission.by_type[USERS, kind] = 0
    for task in range(len(tasks.times)):
        if not has(done, task):
            count_user(tasks, admission, task, 1)


@inlined
def count_user(tasks: Tasks | Graph, admission: Admission, task: int, change: int) -> None:
    rules, own = admission.rules, admission.original[task]
    for entry in range(rules.tags_from[own], rules.tags_from[own + 1]):
        if rules.tags[entry] < rules.machine_tags:
            admission.by_type[WORK, rules.tags[entry]] += change * tasks.times[task]
            admission.by_type[USERS, rules.tags[entry]] += change


@inner
def draw(admission: Admission, before: Ints, after: Ints, crew: int, workers: int, capacities: Ints) -> int:
    """Set the counters `after` a station, whose tasks no longer count as work. `workers` are left after it.

    Returns the price of the machines, or -1 if too few are left for the work of the unfinished tasks.
    """
    by_type, by_limit, most = admission.by_type, admission.by_limit, len(capacities) - 1
    best = most  # the crew that carries the most for each worker
    for size in range(1, most):
        if capacities[size] * best > capacities[best] * size:
            best = size
    each = max(capacities[best], 1)
    for limit in range(by_limit.shape[1]):
        after[limit], by_limit[NEEDED, limit], by_limit[USABLE, limit] = before[limit], 0, 0
    for kind in range(by_type.shape[1]):
        for limit in admission.rules.limits_of[kind]:
            if limit != NO_LIMIT_OF_STOCK:
                after[limit] += crew if admission.counts[kind] else 0
                if by_type[USERS, kind]:
                    by_limit[NEEDED, limit] += max(1, (by_type[WORK, kind] * best + each - 1) // each)
                    by_limit[USABLE, limit] += min(workers, most * by_type[USERS, kind])
    price = 0
    for limit in range(by_limit.shape[1]):
        if after[limit] + by_limit[NEEDED, limit] > by_limit[COUNT, limit]:
            by_limit[REFUSALS, limit] += 1
            return -1
        after[limit] = max(after[limit], by_limit[COUNT, limit] - by_limit[USABLE, limit])
        price += (after[limit] - before[limit]) * by_limit[PRICE, limit]
    return price


@inlined
def fee_for(admission: Admission, task: int) -> int:
    """The price of the machines that a task brings to the load, for one worker."""
    rules, own, fee = admission.rules, admission.original[task], 0
    for entry in range(rules.tags_from[own], rules.tags_from[own + 1]):
        if rules.tags[entry] < rules.machine_tags and admission.counts[rules.tags[entry]] == 0:
            fee += admission.by_type[FEE, rules.tags[entry]]
    return fee
