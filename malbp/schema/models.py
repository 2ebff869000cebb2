"""The models that a line makes: their demand, and the mean times that follow from it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from malbp.basics import limits
from malbp.basics.errors import InputError, named, quote, refuse, suggest
from malbp.basics.frozen import Frozen
from malbp.basics.quantities import Number, show, to_id
from malbp.basics.times import common_denominator, rounded, to_time
from malbp.schema.task import Task, has_own_time, rounding_note, was_rounded, with_times

_ZERO = Fraction(0)


class ModelTimes(NamedTuple):
    """For each model, the times of some tasks, as whole multiples of `unit`."""

    times: list[list[int]]
    unit: Fraction


def to_models(models: Mapping[str, Number] | None) -> Frozen[Fraction]:
    if not isinstance(models, Mapping | None):
        raise InputError(f'the models are {quote(models)}; give the demand of each, like {{"basic": 60, "deluxe": 40}}')
    if len(models := models or {}) > limits.MAX_MODELS:
        raise InputError(
            f"there are {len(models):,} models, over the limit of {limits.MAX_MODELS}; join those that are alike"
        )
    demands = {}
    for key, demand in models.items():
        name = to_id(key, "the name of a model")
        if name in demands:
            raise InputError(f"the model {quote(name)} is given twice; give each once")
        try:
            demands[name] = to_time(demand, "it")[0]
        except InputError:
            demands[name] = _ZERO
        if not demands[name]:
            raise InputError(
                f"the demand of model {quote(name)} is {quote(demand)}; give a number above 0 and at most "
                f"{limits.MAX_TIME:,}, or leave the model out"
            )
    return Frozen(demands)


def with_means(tasks: Sequence[Task], models: Mapping[str, Fraction]) -> tuple[tuple[Task, ...], str | None]:
    """Each task gets a time for every model, and their exact mean. The note tells of all rounded times."""
    if len(tasks) * len(models) > limits.MAX_MODEL_TIMES:
        raise InputError(
            f"{len(tasks):,} tasks and {len(models)} models make over the limit of {limits.MAX_MODEL_TIMES:,} times; "
            "split the line, or join models that are alike"
        )
    refuse(unknown_models(tasks, models))
    given = [[task.times.get(name, _ZERO) if task.times else task.time for task in tasks] for name in models]
    means, columns = _means(given, models), given
    if means is None:
        means = _means(columns := [list(map(rounded, column)) for column in given], models)
    if means is None:
        raise InputError(
            f"weighted by the demands, the total time has over {limits.MAX_DIGITS} digits, which is the limit; round "
            "the demands, such as to whole percent, or the times to fewer decimals"
        )
    rows, rounded_ids = list(zip(*columns, strict=True)), {task.id for task in tasks if was_rounded(task)}
    if columns is not given:
        rounded_ids |= {task.id for task, row, *old in zip(tasks, rows, *given, strict=True) if row != tuple(old)}
    refuse(
        f"task {quote(task.id)} has the time {quote(task.time)}, but the mean of its times is {show(mean)}; give only "
        "one of the two"
        for task, mean in zip(tasks, means, strict=True)
        if task.times and has_own_time(task) and abs(task.time - mean) > Fraction(1, 10**limits.ROUNDED_DECIMALS)
    )
    finished = (
        with_times(task, mean, Frozen(zip(models, row, strict=True)))
        for task, mean, row in zip(tasks, means, rows, strict=True)
    )
    return tuple(finished), rounding_note([task.id for task in tasks if task.id in rounded_ids])


def unknown_models(tasks: Sequence[Task], models: Mapping[str, Fraction]) -> Iterator[str]:
    seen = set(models)
    for task in tasks:
        for name in [] if seen.issuperset(task.times) else [name for name in task.times if name not in seen]:
            seen.add(name)
            known = f"{suggest(name, models)}, and the models are {named(list(models))}" if models else ""
            yield (
                f"task {quote(task.id)} has a time for the model {quote(name)}, which has no demand{known}; "
                'give each model under "models", like {"basic": 60, "deluxe": 40}'
            )


def _means(columns: list[list[Fraction]], models: Mapping[str, Fraction]) -> list[Fraction] | None:
    """None if they, or a model's times, pass the limit on digits."""
    scales = [common_denominator(column) for column in columns]
    if None in scales or (scale := math.lcm(*filter(None, scales))) >= 10**limits.MAX_DIGITS:
        return None
    per_piece = math.lcm(*(demand.denominator for demand in models.values()))
    weights = [int(demand * per_piece) for demand in models.values()]
    weighted = (
        [weight * time.numerator * (scale // time.denominator) for time in column]
        for weight, column in zip(weights, columns, strict=True)
    )
    whole = scale * sum(weights)
    means = [Fraction(sum(row), whole) for row in zip(*weighted, strict=True)]
    return means if common_denominator(means) else None


def in_whole_numbers(tasks: Sequence[Task], models: Mapping[str, Fraction]) -> ModelTimes:
    columns = [[task.times[name] for task in tasks] for name in models]
    scale = math.lcm(*{time.denominator for column in columns for time in column})
    times = [[time.numerator * (scale // time.denominator) for time in column] for column in columns]
    return ModelTimes(times, Fraction(1, scale))
