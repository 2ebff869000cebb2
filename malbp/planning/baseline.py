"""Today's line, as the 'before' of a result, and what is not taken over from its file."""

from __future__ import annotations

import logging
from dataclasses import replace
from fractions import Fraction

from malbp.basics import limits, shell
from malbp.basics.errors import InputError
from malbp.basics.faults import flag_for
from malbp.basics.quantities import is_decimal, show
from malbp.checking.verifier import judge
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.parts import PARTS
from malbp.schema.question import Given, defaults_of, has_goal, parts_of, settle
from malbp.schema.result import AnySolution, Baseline, Result, to_solution
from malbp.schema.solution import Solution, stated_in
from malbp.schema.verdict import INCOMPLETE, line_figures


def to_baseline(instance: Instance, today: Solution, *sources: Given) -> Baseline:
    """Today's line is held against the rules and the largest crew, but has its own workers and cycle time.

    When moves are counted, the tasks may have changed since. Its violations then name the new and the dropped ones.
    """
    asked = settle(instance, {"baseline": today}, *sources)
    question = replace(asked, workers=None, cycle_time=None, max_moves=None, today=None, new_stations=None)
    named = zip(today.stations, asked.labels_today, strict=True)
    stations = [replace(station, number=None, label=label) for station, label in named]
    verdict = judge(instance, stations, question, stated_in(today).entry_tasks)
    stations = list(verdict.stations) if question.layout else stations  # with their legs
    known = tasks_by_id(instance)
    fatal = {"no crew"} if asked.today or stated_in(today).may_lack_tasks else INCOMPLETE
    if any(fault.kind in fatal for fault in verdict.violations) or not 0 < verdict.workers <= limits.MAX_WORKERS:
        raise InputError(
            *(f"{violation}; correct the baseline" for violation in verdict.violations or ["too many workers"]),
            source=stated_in(today).source,
        )
    result = Result(
        instance=instance,
        question=question,
        solver="today",
        status="feasible",
        stations=tuple(replace(s, tasks=tuple(filter(known.__contains__, s.tasks))) for s in stations),
        **line_figures(verdict),
    )
    return Baseline(result, tuple(fault for fault in verdict.violations if fault.kind != "unnamed"))


def left_behind(instance: Instance, plan: Solution, given: Given) -> str | None:
    """A plan that is a baseline or a start gives only its stations. This names what else it records."""
    stated = stated_in(plan)
    recorded, defaults = parts_of(settle(instance, stated.question)), defaults_of(instance)
    names = [
        name
        for name, value in recorded.items()
        if name in stated.question and given.get(name) is None and value not in (None, defaults[name])
    ]
    # A new goal replaces the old one. Without one, the plan's workers are taken, and a demand has set its cycle time.
    replaced = ("cycle_time", "demand", "available") if has_goal(given) else ("cycle_time",) * ("demand" in names)
    names = [name for name in names if name not in ("workers", *replaced)]
    if not names:
        return None
    phrases = ", ".join(PARTS[name].phrase(recorded[name], instance.time_unit) for name in names)
    flags = " ".join(f"{flag_for(name)} {_typed(recorded[name])}" for name in names)
    return f"Not taken over from {stated.source or 'the given plan'}: {phrases}. To keep that, add {flags}."


def _typed(value: object) -> str:
    return show(value) if isinstance(value, Fraction) and is_decimal(value) else shell.join([str(value)])


def say_what_is_left_behind(instance: Instance, given: Given, start: AnySolution | None = None) -> None:
    for plan in (given.get("baseline"), start):
        if plan is not None and (notice := left_behind(instance, to_solution(plan), given)):
            logging.getLogger("malbp").warning("%s", notice)
