"""Every sentence that names a cause, against exhaustive search."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import COARSE, random_case, random_mixed_case, random_ruled_case
from numbered_lines import best_numbered, numbered_case

import malbp
from malbp import Instance, Rules, Task
from malbp.planning.what_if import explain
from malbp.reports import alternatives, explanations, words
from malbp.solving import registry
from malbp.solving.settings import to_settings


def said(result):
    result, time = explain(result, registry.choose(result.solver), to_settings(60, 0, 1, None)), words.exactly(result)
    return " ".join([explanations.limit(result, time), *alternatives.what_if(result).values()])


@pytest.mark.parametrize(("runtime", "is_explained"), [(0, True), (54, True), (61, False)])
def test_further_solves_keep_to_what_is_left_of_the_time_limit(runtime, is_explained, monkeypatch):
    result = replace(malbp.solve(malbp.read("shirt"), 20), runtime=runtime)
    now = [0.0]

    def using_all_its_time(instance, question, choice, settings, **how):
        now[0] += settings.time_limit

    monkeypatch.setattr("malbp.planning.what_if.clock.now", lambda: now[0])
    monkeypatch.setattr("malbp.planning.what_if.solve_aside", using_all_its_time)
    explain(result, registry.choose("native"), to_settings(60, 0, 1, None))
    assert 0 < now[0] <= 60.25 - runtime if is_explained else now[0] == 0


def best(instance, question):
    return best_numbered(instance, **question)[0]


def without_rules(instance, question):
    tasks = [replace(task, machine="", max_workers=None, stations=None) for task in instance.tasks]
    kept = {name: question[name] for name in ("workers", "cycle_time", "max_per_station") if name in question}
    return replace(instance, tasks=tasks, rules=Rules()), kept


def check(instance, question, solver):
    """Returns what was said."""
    result = malbp.solve(instance, solver=solver, threads=1, **question)
    free_line, free_question = without_rules(instance, question)
    if not result.stations:
        if re.search("rule|fixed|move", result.reason):
            assert best(instance, question) is None
        if "relax the rules" in result.reason:
            assert best(free_line, free_question) is not None
        return result.reason
    text, value = said(result), result.value
    if "The longest task limits" in text:
        assert best(instance, question | {"workers": question["workers"] + 4}) == value
    if "The amount of work limits" in text:
        goal = question.get("cycle_time") or question["workers"]
        assert value == (math.ceil if "cycle_time" in question else Fraction)(instance.total_time / goal)
    if "The tasks' sizes limit" in text:
        in_any_order = replace(free_line, tasks=[replace(task, predecessors=()) for task in free_line.tasks])
        assert best(in_any_order, free_question) == value
    if "The rules limit" in text or re.search("The rules cost (?!nothing)", text):
        assert best(free_line, free_question) < value
    if "The rules cost nothing" in text:
        assert best(free_line, free_question) == value
    if "The limit on the overload costs" in text:
        assert (best(instance, question | {"max_overload": None}) == value) == ("overload costs nothing" in text)
    if enough := re.search(r"No more than (\d+) workers? (?:is|are) needed", text):
        assert best(instance, question | {"workers": int(enough[1])}) == value
    return text


MAKERS = [random_case, random_ruled_case, random_mixed_case, numbered_case]


@pytest.mark.parametrize("make", MAKERS)
@given(seed=st.integers(0, 2**32))
def test_every_cause_is_true(make, seed):
    check(*make(seed, 5), "native")


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from(MAKERS[:2] + MAKERS[3:]), st.integers(0, 2**32))
def test_a_cause_does_not_depend_on_the_solver(make, seed):
    check(*make(seed, 4, COARSE), "cpsat")


def chain(*times):
    return Instance([Task(at, time, [at - 1] if at else []) for at, time in enumerate(times)])


@pytest.mark.parametrize("solver", ["native", "cpsat"])
@pytest.mark.parametrize(
    ("instance", "question", "start"),
    [
        (chain(5, 5, 5, 5), {"workers": 4, "max_stations": 2}, "The rules limit the line (at most 2 stations)"),
        (chain(5, 5, 5, 5), {"workers": 2, "max_stations": 2}, "The amount of work"),
        (chain(5, 5, 5), {"workers": 2, "max_stations": 2}, "The tasks' sizes"),
        (chain(1, 9, 1), {"workers": 3}, "The longest task"),
        (chain(3, 7, 3), {"workers": 2}, "Station"),
    ],
)
def test_the_cause_that_is_named(instance, question, start, solver):
    assert check(instance, question | {"max_per_station": 1}, solver).startswith(start)


@pytest.mark.parametrize("arguments", ["kettle --workers 12", "shirt --workers 20 --max-machine-types 2", "tonge"])
def test_few_lines_stand_above_the_table(cli, arguments, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    above = cli(f"malbp solve {arguments}")[1].partition("\n\n")[0]
    assert len(above.splitlines()) <= 4
