"""Where a run starts.

Buffers end up full before the bottleneck and empty after it, and large ones can take longer to get there than any run
lasts. So a run starts in that state. Where several stations may be the bottleneck, runs start from both extremes.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from malbp.reasoning.problem import Line
from malbp.simulation.sampling import moments_of
from malbp.simulation.variation import Variation

_RARE = 6.0  # a station that is this unlikely to fall a buffer behind holds up the line about 1% of the time


def possible_bottlenecks(variation: Variation, line: Line, paces: Sequence[float], buffer: int) -> tuple[int, int]:
    """The first and the last station that may well fall a whole buffer behind the slowest.

    A station's lag is a random walk that drifts down by its `lead` with each piece. The chance that it is over a given
    `room` is about exp(-2 lead room / variance).
    """
    slowest = int(np.argmax(paces))
    crews, groups = zip(*line, strict=True)
    _, within_models, between_models = moments_of(variation, groups)
    deviations = np.sqrt(within_models + (between_models**2).sum(axis=0)) / np.array(crews)  # of the paces
    variances = (deviations + deviations[slowest]) ** 2  # at most: the models may move the two in opposite ways
    leads = paces[slowest] - np.array(paces)
    room = buffer * paces[slowest]
    possible = np.flatnonzero(2 * leads * room <= _RARE * variances)
    return int(possible[0]), int(possible[-1])
