"""What the library makes of a scenario. The app keeps none that this refuses, so every command can read it."""

from __future__ import annotations

from malbp.basics.derived import derived
from malbp.basics.errors import InputError
from malbp.planning.verifying import verify, with_bound
from malbp.results.result import Result
from malbp.results.verdict import Verdict, to_plan
from malbp.schema.asking import ask, resolve
from malbp.schema.line import is_whole
from malbp.schema.project import Scenario, given_by, line_of, pinned_to, with_pins
from malbp.schema.question import Question, has_goal


def checked(scenario: Scenario) -> Scenario:
    if scenario.instance is None:
        return scenario
    if scenario.pins and resolve(scenario.instance, {"layout": scenario.question.get("layout")}).layout:
        raise InputError("pins are only for a straight line; unpin the tasks, or keep the line straight")
    question_of(scenario)
    if scenario.stations and not is_whole(verdict := verdict_of(scenario)):
        raise InputError(*verdict.violations)
    return scenario


@derived
def question_of(scenario: Scenario) -> Question | None:
    """None until it has a goal."""
    instance, given = with_pins(scenario), given_by(scenario)
    if has_goal(vars(resolve(instance, given))):
        return ask(instance, given)
    ask(instance, given, {"workers": 1})  # which checks the other parts
    return None


@derived
def verdict_of(scenario: Scenario) -> Verdict:
    return verify(with_pins(scenario), line_of(scenario), **given_by(scenario))


def asked_in(scenario: Scenario) -> object:
    """All that its best line depends on."""
    return scenario.instance, scenario.question, scenario.baseline, pinned_to(scenario)


def figures_of(scenario: Scenario, best: Result | None) -> Result:
    """Its line, also if that is not valid, with what the search for the `best` has proven."""
    verdict = verdict_of(scenario)
    if best is None or not verdict.valid:
        return to_plan(verdict)
    placed = [
        [(own.workers, own.tasks, own.people, own.portions) for own in line]
        for line in (scenario.stations, best.stations)
    ]
    if placed[0] == placed[1]:
        return best
    return to_plan(with_bound(verdict, best.lower_bound, best.bound_basis))
