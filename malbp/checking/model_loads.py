"""Each model's load at each station, from the times as the user gave them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from malbp.basics.derived import derived
from malbp.basics.frozen import Frozen
from malbp.schema.instance import Instance
from malbp.schema.solution import Station


def model_loads(instance: Instance, stations: Sequence[Station]) -> tuple[Mapping[str, Fraction], ...]:
    if not instance.models:
        return ()
    scale, times_of = _numerators(instance)
    none, loads = [0] * len(instance.models), []
    for station in stations:
        sums = map(sum, zip(none, *(times_of.get(id, none) for id in station.tasks), strict=True))
        loads.append(Frozen(zip(instance.models, [Fraction(load, scale) for load in sums], strict=True)))
    return tuple(loads)


@derived
def _numerators(instance: Instance) -> tuple[int, dict[str, list[int]]]:
    scale = math.lcm(*{time.denominator for task in instance.tasks for time in task.times.values()})
    ratios = ((task.id, [task.times[model].as_integer_ratio() for model in instance.models]) for task in instance.tasks)
    return scale, {id: [above * (scale // below) for above, below in times] for id, times in ratios}
