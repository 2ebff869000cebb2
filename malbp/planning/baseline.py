"""Today's line, as the 'before' of a result, and what is not taken over from its file."""

from __future__ import annotations

import logging
from dataclasses import replace
from fractions import Fraction

from malbp.basics import limits, shell
from malbp.basics.errors import InputError
from malbp.basics.faults import Fault
from malbp.basics.quantities import is_decimal, show
from malbp.results.result import Baseline
from malbp.schema.asking import defaults_of, resolve
from malbp.schema.instance import Instance
from malbp.schema.line import INCOMPLETE
from malbp.schema.parameter import FEW_CHANGES
from malbp.schema.portions import usual_tasks_each
from malbp.schema.question import PARAMETERS, Keywords, Question, has_goal, keywords_of
from malbp.schema.solution import AnySolution, Solution, to_solution
from malbp.schema.task_rules import with_task_rules


def to_baseline(instance: Instance, baseline: AnySolution | None, question: Question) -> Baseline | None:
    """The `question` was asked with this baseline.

    When moves are counted, the tasks may have changed since. Its violations then name the new and the dropped ones.
    """
    if baseline is None or question.today is None:
        return None
    solution = to_solution(baseline)
    names = [station.label for station in question.today.stations if station.workers]
    staffed = [station for station in solution.stations if station.workers]
    if any(station.workers < 1 and station.tasks for station in solution.stations):
        raise InputError("a station with tasks has no workers; correct the baseline", source=solution.source)
    stations = staffed
    if len(names) == len(staffed):  # with shared operations, today's line has its crews one by one
        stations = [replace(station, number=None, label=name) for station, name in zip(staffed, names, strict=True)]
    found = Baseline.of(instance, stations, question, entering=solution.entry_tasks)
    fatal = {"no crew"} if question.moves_from or question.least_change or solution.may_lack_tasks else INCOMPLETE
    if (
        any(fault.kind in fatal for fault in found.violations)
        or not 0 < (found.result.workers or 0) <= limits.MAX_WORKERS
    ):
        faults = found.violations or [Fault("too many workers")]
        raise InputError(*(f"{fault.template}; correct the baseline" for fault in faults), source=solution.source)
    return found


def say_what_is_left_behind(instance: Instance, given: Keywords, start: AnySolution | None = None) -> None:
    """A plan that is a baseline or a start gives only its stations. This names what else it records."""
    for plan in map(to_solution, filter(None, (given.get("baseline"), start))):
        intro = f"Not taken over from {plan.source or 'the given plan'}"
        recorded = _left_behind(instance, plan, given)
        if recorded:
            phrases = ", ".join(PARAMETERS[name].phrase(value, instance.time_unit) for name, value in recorded.items())
            flags = " ".join(f"‹{name} {_typed(value)}›" for name, value in recorded.items())
            logging.getLogger("malbp").warning(Fault(f"{intro}: {phrases}. To keep that, add {flags}."))
        if with_task_rules(instance, plan.task_rules) is not instance:
            logging.getLogger("malbp").warning("%s: rules on its tasks. To keep them, give them with the tasks.", intro)


def _left_behind(instance: Instance, plan: Solution, given: Keywords) -> dict[str, object]:
    defaults = defaults_of(instance)
    asked = resolve(instance, plan.question)
    recorded = {
        name: value
        for name, value in keywords_of(asked).items()
        if name in plan.question and given.get(name) is None and value not in (None, FEW_CHANGES, defaults[name])
    }
    # A new goal replaces the old one. Without one, the plan's workers are taken, and a demand has set its cycle time.
    replaced = {"workers", "least_change"}
    if recorded.get("max_tasks_each") == usual_tasks_each(len(instance.tasks), asked.workers or 1):
        replaced.add("max_tasks_each")
    if asked.is_shared:
        replaced.add("max_per_station")
    if has_goal(given):
        replaced |= {"cycle_time", "demand", "available"}
    elif "demand" in recorded:
        replaced.add("cycle_time")
    return {name: value for name, value in recorded.items() if name not in replaced}


def _typed(value: object) -> str:
    return show(value) if isinstance(value, Fraction) and is_decimal(value) else shell.join([str(value)])
