"""Turn the batches of two runs into an estimate with an interval."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from malbp.kernels.jit import Floats
from malbp.simulation.flow import BLOCKED, BUSY, CRITICAL, STARVED
from malbp.simulation.variation import Estimate

BATCHES, WARM_UP = 50, 10  # of each run, and those of them that are discarded
_GROUPS = 10
_STUDENT = {80: 1.990, _GROUPS: 2.262}  # the 97.5% point for so many batches
_MOST_SPREAD = 0.02  # of the cycle time, between the stations' paces, in a line that has filled
# A share is reported if it is known within this much of what it divides: the line's time, or a station's idle time.
_MOST_SHARE_ERROR = 0.1
_HARMLESS_ERROR = 0.01  # of a station's time
_MOST_BOTTLENECK_ERROR = 0.5  # of the bottleneck's share, which on a long line is small


class Snapshot(NamedTuple):
    """A run at the end of a batch."""

    totals: Floats  # [kind, station]
    left: Floats  # [station]: when a piece last left


class Batches:
    """The latest batches of two runs, of `size` pieces each. The cycle time is known to be at least `slowest`."""

    def __init__(self, runs: Sequence[Sequence[Snapshot]], size: int, slowest: float) -> None:
        kept = [snapshots[-(BATCHES - WARM_UP) - 1 :] for snapshots in runs]
        paces = (
            np.diff([[snapshot.left for snapshot in snapshots] for snapshots in kept], axis=1) / size
        )  # [run, batch, station]
        totals = np.diff(
            [[snapshot.totals for snapshot in snapshots] for snapshots in kept], axis=1
        )  # [run, batch, kind, station]
        batch_paces = paces.mean(axis=2).ravel()
        self.pieces = size * len(batch_paces)
        self.cycle_time = max(float(batch_paces.mean()), slowest)
        # All 80 batches give too narrow an interval where they are short against the line's memory. Ten groups of them
        # give a rough one, and a run would tend to end when that is narrow by chance. So the wider counts.
        self.error = max(float(_error(batch_paces.reshape(count, -1).mean(axis=1))) for count in _STUDENT)

        # While buffers fill or drain, the stations run at different paces, and the long-run pace is between those.
        station_paces = paces.mean(axis=1)
        least = max(float(station_paces.min(axis=1).mean()), slowest)
        most = max(float(station_paces.max(axis=1).mean()), slowest)
        self.spread = most - least
        self.interval = max(least - self.error, slowest), most + self.error

        groups = totals.reshape(_GROUPS, -1, *totals.shape[2:]).sum(axis=1)
        self.shares = to_shares(groups.sum(axis=0))
        # Each share's error, over what it may be
        self.share_errors = _error(np.array([to_shares(group) for group in groups])) / _allowed_errors(self.shares)

    @property
    def has_filled(self) -> bool:
        """Whether the stations have come to one pace, as far as chance lets that be seen."""
        return self.spread <= max(_MOST_SPREAD * self.cycle_time, self.error)

    def to_estimate(self, precise: bool) -> Estimate:
        """Shares that the runs leave open are None."""
        is_known = self.share_errors <= 1
        is_known[[BLOCKED, STARVED]] = is_known[BLOCKED] & is_known[STARVED]
        is_known[CRITICAL] = is_known[CRITICAL].all()
        shares = self.shares.astype(object)
        shares[~is_known] = None
        return Estimate(self.cycle_time, self.interval, self.pieces, precise, shares.T.tolist())


def _error(values: Floats) -> Floats:
    """Half of Student's interval for the mean along the first axis."""
    error: Floats = _STUDENT[len(values)] * values.std(axis=0, ddof=1) / math.sqrt(len(values))
    return error


def _allowed_errors(shares: Floats) -> Floats:
    allowed = np.empty_like(shares)
    allowed[BUSY] = math.inf  # that share is as good as the cycle time
    allowed[[BLOCKED, STARVED]] = _HARMLESS_ERROR + _MOST_SHARE_ERROR * (1 - shares[BUSY])
    allowed[CRITICAL] = min(_MOST_SHARE_ERROR, _MOST_BOTTLENECK_ERROR * shares[CRITICAL].max())
    return allowed


def to_shares(totals: Floats) -> Floats:
    """[kind, station]: of the station's workers' time, or for `CRITICAL` of the line's."""
    shares = np.maximum(totals, 0)
    own = [BUSY, BLOCKED, STARVED]
    shares[STARVED, shares[own].sum(axis=0) == 0] = 1
    shares[own] /= shares[own].sum(axis=0)
    if not shares[CRITICAL].any():
        shares[CRITICAL] = 1
    shares[CRITICAL] /= shares[CRITICAL].sum()
    return shares
