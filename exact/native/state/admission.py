"""The shop floor's rules while a load is built: which tasks its station still admits.

Every rule is hereditary: what a station admits, it also admits with fewer tasks or a smaller crew. So taking a
task out of a later station never breaks one, and the arguments in loads/walk.py hold as they are. Under a
stock, a task may only be brought forward to a station that has its machines already. Tasks that must be together are
the exception: none of those is ever brought forward, or swapped.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from malbp.kernels.arrays import NO_LIMIT_OF_STOCK, RuleArrays
from malbp.kernels.jit import Ints, inlined, zero_ints

# Rows of `by_type`: the largest crew that the stock can still equip, the price of one machine, and the time and the
# number of the unfinished tasks that need it.
ROOM, FEE, WORK, USERS = range(4)
# Rows of `by_limit`: its count, the price of one machine, the loads that it has refused, and two for scratch.
COUNT, PRICE, REFUSALS, NEEDED, USABLE = range(5)


class Admission(NamedTuple):
    """`counts` has, for each tag, the load's tasks that carry it; its last entry counts the machine types."""

    rules: RuleArrays
    original: Ints  # each task's number in `rules`
    counts: Ints
    by_type: Ints  # see machine_counters.py. Both have no columns where the stock is left out.
    by_limit: Ints


def make_admission(
    rules: RuleArrays, original: Ints, stock: Ints | None = None, prices: Ints | None = None
) -> Admission:
    """`stock` and `prices` have an entry for each limit."""
    limits, kinds = (0, 0) if stock is None else (len(stock), len(rules.limits_of))
    by_type = zero_ints((USERS + 1, kinds))
    by_limit = zero_ints((USABLE + 1, limits))
    if stock is not None:
        by_limit[COUNT] = stock
        by_limit[PRICE] = 0 if prices is None else prices
        by_type[FEE] = np.append(by_limit[PRICE], 0)[rules.limits_of].sum(axis=1)
    return Admission(rules, original, zero_ints(rules.tag_count + 1), by_type, by_limit)


@inlined
def is_u(admission: Admission | None) -> bool:
    return admission is not None and admission.rules.is_u


@inlined
def has_stock(admission: Admission) -> bool:
    return bool(admission.by_limit.shape[1] > 0)


@inlined
def has_mates(admission: Admission, task: int) -> bool:
    mates = admission.rules.mates
    return len(mates) > 0 and bool(mates[admission.original[task]] != admission.original[task])


@inlined
def admits(admission: Admission, task: int, crew: int) -> bool:
    rules, counts, own = admission.rules, admission.counts, admission.original[task]
    if rules.max_crews[own] < crew:
        return False
    types = counts[rules.tag_count]
    for entry in range(rules.tags_from[own], rules.tags_from[own + 1]):
        if rules.tags[entry] < rules.machine_tags:
            types += counts[rules.tags[entry]] == 0
            if has_stock(admission) and admission.by_type[ROOM, rules.tags[entry]] < crew:
                return False
        elif counts[rules.tags[entry]]:
            return False
    return bool(types <= rules.max_types)


@inlined
def stays_admitted(admission: Admission, task: int) -> bool:
    """Whether an admitted task will still be, whatever joins the load: it brings only machines that are there."""
    rules, own = admission.rules, admission.original[task]
    for entry in range(rules.tags_from[own], rules.tags_from[own + 1]):
        if admission.counts[rules.tags[entry]] == 0:
            return False
    return True


@inlined
def draws_on_stock(admission: Admission, task: int) -> bool:
    """Whether the task would bring a machine of the stock to the load."""
    rules, own = admission.rules, admission.original[task]
    for entry in range(rules.tags_from[own], rules.tags_from[own + 1] if has_stock(admission) else 0):
        tag = rules.tags[entry]
        if tag < rules.machine_tags and admission.counts[tag] == 0 and rules.limits_of[tag, 0] != NO_LIMIT_OF_STOCK:
            return True
    return False


@inlined
def count_in(admission: Admission, task: int, change: int) -> None:
    """A task joins the load (1), or leaves it (-1)."""
    rules, counts, own = admission.rules, admission.counts, admission.original[task]
    for entry in range(rules.tags_from[own], rules.tags_from[own + 1]):
        tag = rules.tags[entry]
        if tag < rules.machine_tags and (counts[tag] == 0 or counts[tag] + change == 0):
            counts[rules.tag_count] += change
        counts[tag] += change


@inlined
def can_replace(admission: Admission, other: int, task: int, crew: int, complete: bool) -> bool:
    """Whether the load admits `other` in the place of `task`, which has the same tags or none.

    Unless the load is `complete`, that must stay so whatever joins it.
    """
    rules, own = admission.rules, admission.original[task]
    if rules.tags_from[own] < rules.tags_from[own + 1]:
        return True
    if not admits(admission, other, crew):
        return False
    return not draws_on_stock(admission, other) if complete else stays_admitted(admission, other)


@inlined
def has_all_its_machines(admission: Admission) -> bool:
    return bool(admission.counts[admission.rules.tag_count] == admission.rules.max_types)


@inlined
def machine_set(admission: Admission) -> int:
    """The load's machine types as bits; there must be fewer than 63 in all."""
    present = 0
    for machine in range(admission.rules.machine_tags):
        present |= int(admission.counts[machine] > 0) << machine
    return present


@inlined
def needs_another_machine(admission: Admission, task: int) -> bool:
    rules, own = admission.rules, admission.original[task]
    for entry in range(rules.tags_from[own], rules.tags_from[own + 1]):
        if rules.tags[entry] < rules.machine_tags and admission.counts[rules.tags[entry]] == 0:
            return True
    return False
