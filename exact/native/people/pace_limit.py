"""Whether a crew keeps a pace. Floats decide that where they safely can, and fractions decide the rest.

A pace within a hair of the limit is a *near tie*. A pass notes it, and takes it for a tie. Afterwards each is worked
out exactly, and a pass that was wrong about one proves nothing. The next pass knows better.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact.native.people.staff import staff_of
from exact.native.state.bits import ONE, members_of, words_for
from exact.native.state.memory import HASH, KEY, SET, slot_for
from malbp import Problem
from malbp.kernels.jit import Floats, Ints, inner, unset_ints, zero_ints
from malbp.reasoning.figures import pace_of

HAIR = 1e-10  # of a sum. Rounding adds less, even over as many tasks as a line may have.
NOTED, CHECKED, OVERFLOWED = range(3)
_MOST_NEAR_TIES, _FINEST_STEP = 2**14, 1e-9  # of a load


class PaceLimit(NamedTuple):
    """A pace up to `sure` keeps the limit, and one above `maybe` does not.

    Both have an entry for each person alone, and a last one for crews.
    """

    sure: Floats
    maybe: Floats
    steps: Floats  # [person]: infinite if floats cannot count them
    a_tie_fits: bool
    near_ties: Ints  # as states. The KEY says whether it fits; then come the crew, its loads in steps, and the tasks.
    slots: NDArray[np.int32]
    row: Ints  # scratch
    telling: (
        int  # how many of a row's entries tell two near ties apart: the loads will do, if floats count them exactly
    )
    at: Ints


def make_pace_limit(problem: Problem, limit: Fraction, a_tie_fits: bool) -> PaceLimit:
    staff = staff_of(problem)
    most = problem.max_per_station
    sure, maybe = (np.full(len(staff.steps) + 1, float(limit) * (1 + hair)) for hair in (-HAIR, HAIR))
    for person, step in enumerate(staff.steps):
        if step > limit * _FINEST_STEP:
            steps = math.floor(limit / step) if a_tie_fits else math.ceil(limit / step) - 1
            sure[person] = maybe[person] = float(steps * step) * (1 + HAIR)
    own = np.array(staff.steps, float)
    totals = np.where(staff.times < np.inf, staff.times, 0).sum(axis=1) + staff.machines.times.sum(axis=1)
    are_exact = (totals * _FINEST_STEP < own).all()
    row = zero_ints(2 * most + words_for(len(problem.times)))
    near_ties = unset_ints((_MOST_NEAR_TIES, SET + len(row)))
    index = np.zeros(2 * _MOST_NEAR_TIES, np.int32)
    telling = 2 * most
    if not are_exact:
        own[:] = np.inf
        telling = len(row)
    return PaceLimit(sure, maybe, own, a_tie_fits, near_ties, index, row, telling, zero_ints(3))


@inner
def near_tie_fits(pace_limit: PaceLimit, crew: Ints, size: int, loads: Floats, tasks: Ints, task: int) -> bool:
    """Whether the `tasks`, with one more, are taken to fit. `crew` has room for the largest one."""
    row, most, hash = pace_limit.row, len(crew), 0
    for member in range(most):
        row[member] = crew[member] if member < size else -1
        row[most + member] = int(loads[member] / pace_limit.steps[crew[member]] + 0.5) if member < size else 0
    for word in range(len(tasks)):
        row[2 * most + word] = tasks[word]
    row[2 * most + (task >> 6)] |= ONE << (task & 63)
    for entry in range(pace_limit.telling):
        hash = (hash * 1_000_003 + row[entry] % 2_147_483_647) % 2_147_483_647
    slot = slot_for(pace_limit.slots, pace_limit.near_ties, hash, row[: pace_limit.telling])
    if pace_limit.slots[slot]:
        return bool(pace_limit.near_ties[pace_limit.slots[slot] - 1, KEY])
    if pace_limit.at[NOTED] == len(pace_limit.near_ties):
        pace_limit.at[OVERFLOWED] = 1
        return pace_limit.a_tie_fits
    near_tie = pace_limit.near_ties[pace_limit.at[NOTED]]
    near_tie[KEY], near_tie[HASH] = pace_limit.a_tie_fits, hash
    for entry in range(len(row)):
        near_tie[SET + entry] = row[entry]
    pace_limit.at[NOTED] += 1
    pace_limit.slots[slot] = pace_limit.at[NOTED]
    return pace_limit.a_tie_fits


def check_near_ties(problem: Problem, pace_limit: PaceLimit, limit: Fraction) -> bool:
    """Returns whether all were taken rightly."""
    original = staff_of(problem).original
    most = problem.max_per_station
    were_right = not pace_limit.at[OVERFLOWED]
    for near_tie in pace_limit.near_ties[pace_limit.at[CHECKED] : pace_limit.at[NOTED]]:
        crew = [original[person] for person in near_tie[SET : SET + most] if person >= 0]
        pace = pace_of(problem, crew, members_of(near_tie[SET + 2 * most :]))
        if pace != limit and (pace < limit) != pace_limit.a_tie_fits:
            near_tie[KEY] = pace < limit
            were_right = False
    pace_limit.at[CHECKED] = pace_limit.at[NOTED]
    return were_right
