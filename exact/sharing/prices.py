"""A bound from prices. Give each task a price, and each tag a rent for the time that is spent on tasks that have it.

In a cycle the line earns the prices of all its tasks. It cannot earn more than if each person spent the whole cycle on
the task that pays them best after the rents, and those were paid back for as many people as may hold each tag. That is
so for any prices and rents. A linear programme finds the best, and its tolerances cannot make the bound false.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from exact.libraries import new_highs
from exact.sharing.goals import NO_TIME, NONE, Sharing
from malbp import Problem
from malbp.kernels.jit import Floats
from malbp.schema.portions import PARTS

PRICED_WORK = "priced work"
_MARGIN = 1 + 1e-11  # far above the rounding in each float below
_SECONDS_FOR_A_REPORT = 10.0


def priced_bound(sharing: Sharing, seconds: float) -> Fraction:
    """On the cycle time, or on the holders of the tag that is counted."""
    shop, cycle_time, counted = sharing.shop, sharing.problem.cycle_time, sharing.counted
    times = np.where(shop.times > 0, PARTS * shop.times, np.inf)
    prices, rents = _best_prices(sharing, times, seconds)
    prices[times.min(0) <= PARTS * NO_TIME] = 0
    pay = _MARGIN * prices / times - rents[shop.tags].sum(2) / _MARGIN
    paid_back = rents * sharing.limits
    if counted:
        paid_back[counted] = 0
    most = Fraction(_MARGIN * math.fsum([*pay.max(1).clip(0), *paid_back]))
    earned = sum(map(Fraction, prices), Fraction(0))
    if not (counted and cycle_time):
        return earned / most if most else Fraction(0)
    lacking = earned / cycle_time - most
    return Fraction(math.ceil(lacking / Fraction(rents[counted])) if rents[counted] and lacking > 0 else 0)


def _best_prices(sharing: Sharing, times: Floats, seconds: float) -> tuple[Floats, Floats]:
    """The duals of a programme in the share that each person does of each task. Equal people count as one.

    Its rows are the tasks, the tags and the people. Its last variable is what is minimised.
    """
    shop, counted = sharing.shop, sharing.counted
    tasks, tags = times.shape[1], len(sharing.limits)
    unit = float(sharing.problem.cycle_time or times.min(0).mean())
    _, kinds, copies = np.unique(np.hstack([times, shop.tags[:, :, -1]]), return_index=True, return_counts=True, axis=0)
    kind, task = np.isfinite(times[kinds]).nonzero()
    rows = np.column_stack([task, tasks + shop.tags[kinds[kind], task], tasks + tags + kind])
    factors = np.ones(rows.shape)
    factors[:, 1:] = times[kinds[kind], task, None] / unit
    is_kept = rows != tasks + tags + NONE
    room = np.array([*sharing.limits, *copies], float)  # in cycles
    last = room.copy()
    if counted:
        last[:] = np.arange(len(room)) == tags + counted
    highs = new_highs(time_limit=seconds)
    least = np.array([1.0] * tasks + [-np.inf] * len(room))
    most = np.array([np.inf] * tasks + list(np.where(last, 0, room)))
    highs.addRows(len(least), least, most, 0, [], [], [])
    starts = np.array([0, *is_kept.sum(1).cumsum()[:-1]])
    zeros = np.zeros(len(task))
    highs.addCols(len(task), zeros, zeros, zeros + np.inf, is_kept.sum(), starts, rows[is_kept], factors[is_kept])
    highs.addCol(1, 0, np.inf, np.count_nonzero(last), tasks + last.nonzero()[0], -last[last.nonzero()])
    highs.run()
    duals = np.nan_to_num(np.array(highs.getSolution().row_dual), posinf=0, neginf=0)
    rents = (-duals[tasks : tasks + tags]).clip(0)
    rents[NONE] = 0
    return duals[:tasks].clip(0) * unit, rents


def named_bounds(problem: Problem) -> list[tuple[str, Fraction, str]]:
    why = "a linear programme gives the work out by skill and by machine, in any portions"
    return [(PRICED_WORK, priced_bound(Sharing(problem), _SECONDS_FOR_A_REPORT), why)]
