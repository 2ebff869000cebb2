"""A limit on the overload, as times that must all fit a station's capacity.

No model may take more than 1 + X cycle times. So its times, divided by 1 + X, must fit as the mean times do.
"""

from __future__ import annotations

import math
import operator
from fractions import Fraction
from typing import NamedTuple

from malbp.basics import limits
from malbp.basics.derived import derived
from malbp.basics.errors import InputError
from malbp.basics.times import common_denominator, in_units
from malbp.schema.instance import Instance, network_of, tasks_by_id
from malbp.schema.network import in_whole_numbers
from malbp.schema.task import Task


class Limited(NamedTuple):
    """Times in the network's order, as whole multiples of `unit`. Only the models that can set a pace are here."""

    unit: Fraction
    means: tuple[int, ...]
    models: dict[str, tuple[int, ...]]


def under_limit(instance: Instance, max_overload: Fraction | None) -> Limited:
    network, known = network_of(instance), _known(instance)
    if max_overload is None:
        return Limited(network.unit, network.times, {})
    if max_overload not in known:
        known[max_overload] = _scaled(instance, max_overload)
    return known[max_overload]


@derived
def _known(instance: Instance) -> dict[Fraction, Limited]:
    return {}


def _scaled(instance: Instance, max_overload: Fraction) -> Limited:
    network = network_of(instance)
    tasks = [tasks_by_id(instance)[id] for id in network.ids]
    if not network.is_exact:
        return _rounded_down(tasks, list(instance.models), max_overload)
    scale = common_denominator(time for task in tasks for time in task.times.values())
    ratio = 1 / (scale * (1 + max_overload) * network.unit)
    means = [time * ratio.denominator for time in network.times]
    binding = {}
    for model in instance.models:
        times = [time * ratio.numerator for time in in_units((task.times[model] for task in tasks), scale)]
        if any(map(operator.gt, times, means)):
            binding[model] = times
    if not binding:
        return Limited(network.unit, network.times, {})
    step = math.gcd(*(math.gcd(*times) for times in (means, *binding.values())))
    if max(map(sum, (means, *binding.values()))) // step >= 10**limits.MAX_DIGITS:
        raise InputError(
            f"with this limit on the overload, the total time has over {limits.MAX_DIGITS} digits, which is the limit; "
            "give ‹max_overload› in whole percent, or round the demands or the times",
            source=instance.name,
        )
    return Limited(
        network.unit * step / ratio.denominator,
        tuple(time // step for time in means),
        {name: tuple(time // step for time in times) for name, times in binding.items()},
    )


def _rounded_down(tasks: list[Task], models: list[str], max_overload: Fraction) -> Limited:
    """The means have too many digits. The models' own times seldom have, and stay exact if they can."""
    own = [task.times[model] / (1 + max_overload) for model in models for task in tasks]
    whole, unit = in_whole_numbers([*(task.time for task in tasks), *own], first=own)
    means, *rows = (whole[at : at + len(tasks)] for at in range(0, len(whole), len(tasks)))
    return Limited(unit, means, dict(zip(models, rows, strict=True)))
