"""The models that a line makes: their demand, and the mean times that follow from it."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from malbp.basics import limits
from malbp.basics.errors import InputError, named, quote, refuse, suggest
from malbp.basics.frozen import Frozen
from malbp.basics.quantities import Number, show, to_id
from malbp.basics.times import common_denominator, in_units, to_time
from malbp.schema.task import Task, with_times

_ZERO = Fraction(0)


def to_models(models: Mapping[str, Number] | None) -> Frozen[Fraction]:
    if not isinstance(models, Mapping | None):
        raise InputError(f'the models are {quote(models)}; give the demand of each, like {{"basic": 60, "deluxe": 40}}')
    models = models or {}
    if len(models) > limits.MAX_MODELS:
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


def with_means(tasks: Sequence[Task], models: Mapping[str, Fraction]) -> tuple[Task, ...]:
    """Each task gets a time for every model, and their exact mean."""
    if len(tasks) * len(models) > limits.MAX_MODEL_TIMES:
        raise InputError(
            f"{len(tasks):,} tasks and {len(models)} models make over the limit of {limits.MAX_MODEL_TIMES:,} times; "
            "split the line, or join models that are alike"
        )
    rows = [[task.times.get(name, _ZERO) if task.times else task.time for name in models] for task in tasks]
    means = _means(rows, models)
    refuse(
        f"task {quote(task.id)} has the time {quote(task.time)}, but the mean of its times is {show(mean)}; give only "
        "one of the two"
        for task, mean in zip(tasks, means, strict=True)
        if task.times and task.has_own_time and abs(task.time - mean) > Fraction(1, 10**limits.ROUNDED_DECIMALS)
    )
    return tuple(
        with_times(task, mean, Frozen(zip(models, row, strict=True)))
        for task, mean, row in zip(tasks, means, rows, strict=True)
    )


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


def _means(rows: list[list[Fraction]], models: Mapping[str, Fraction]) -> list[Fraction]:
    """In whole numbers, as there can be very many times."""
    scale = common_denominator(time for row in rows for time in row)
    per_piece = common_denominator(models.values())
    weights = [int(demand * per_piece) for demand in models.values()]
    whole = scale * sum(weights)
    return [Fraction(sum(map(operator.mul, weights, in_units(row, scale))), whole) for row in rows]
