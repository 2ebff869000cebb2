"""Prices decide which states a layer keeps. They steer the search, and no proof depends on them.

A task's price is about its time, so a state is cheap when it has had little idle time. On top of that it pays
to keep short tasks, which fill gaps later, and to do tasks that many others wait for.
"""

from __future__ import annotations

import random

import numpy as np

from exact.native.tasks import BACK, FRONT, Tasks
from heuristics.jit import Floats, Ints

_TOTAL = 2.0**50


def make_prices(tasks: Tasks, capacity: float, ends: int, duals: Floats | None, rng: random.Random | None) -> Ints:
    """`capacity` is one worker's, and `duals` come from packing.py. With `rng`, the mix varies at random."""

    def varied(typical: float) -> float:
        return typical * 4.0 ** rng.uniform(-1, 1) if rng else typical

    shares = tasks.times / capacity
    prices = np.maximum(shares * (1 + varied(0.01) * shares) - varied(0.003), shares / 8)
    if ends in (FRONT, BACK):
        followers = tasks.followers[ends]
        prices += varied(0.03) / (followers.max() or 1) * followers * shares
    if duals is not None:
        prices += varied(8.0) * duals
    whole: Ints = (prices * (_TOTAL / prices.sum())).astype(np.int64)
    return whole


def make_order(tasks: Tasks, prices: Ints | None, rng: random.Random | None) -> Ints:
    """For each end, the order in which tasks are tried. A walk that is cut short varies only the last ones."""
    if prices is None:
        urgency = tasks.times + 0 * tasks.followers
    elif rng and rng.random() < 0.15:
        urgency = prices / np.maximum(tasks.times, 1) + 0 * tasks.followers
    else:
        urgency = tasks.times + tasks.followers * (rng.random() ** 2 if rng else 0.25)
    return np.argsort(-urgency, kind="stable")
