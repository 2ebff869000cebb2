"""The cumulative model and its trials. The suites for every solver and rule run it too, as the default of `cpsat`."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import KINDS, optimum, random_case, random_mixed_case, random_ruled_case
from numbered_lines import best_numbered, numbered_case, with_new_stations, with_stock
from people_lines import best_with_people, people_case
from u_lines import best_u, u_case

import malbp
from exact.cpsat import trials
from malbp.solving import registry

# Each kind of line, with its exhaustive search.
LINES = {
    "plain": lambda seed: (case := random_case(seed, 8), optimum(case[0], **case[1])),
    "rules": lambda seed: (case := random_ruled_case(seed, 7), optimum(case[0], **case[1])),
    "models": lambda seed: (case := random_mixed_case(seed, 6), optimum(case[0], **case[1])),
    "u": lambda seed: (case := u_case(seed, 6), best_u(case[0], **case[1])[0]),
    "numbers": lambda seed: (case := numbered_case(seed, 5), best_numbered(case[0], **case[1])[0]),
    "new stations": lambda seed: (case := with_new_stations(seed, 5), best_numbered(case[0], **case[1])[0]),
    "stock": lambda seed: (case := with_stock(random_case(seed, 5), seed), best_numbered(case[0], **case[1])[0]),
}


def assert_is_exact(case, best, solver):
    instance, question = case
    result = malbp.solve(instance, solver=solver, threads=1, **question)
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), result.reason


@pytest.mark.parametrize("way", trials._WAYS_UNDER_RULES + trials._WAYS, ids=str)
@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 2**32))
def test_each_way_is_exact_by_itself(way, seed):
    """Its corridor is as narrow as can be, so that it binds on these small lines."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trials, "_WAYS", [way._replace(corridor=way.corridor and 1)])
        patch.setattr(trials, "_WAYS_UNDER_RULES", [])
        assert_is_exact(*list(LINES.values())[seed % len(LINES)](seed), "cpsat:start=false")


@pytest.mark.long
@pytest.mark.parametrize("solver", ["cpsat:start=false", "cpsat:formulation=paper"])
@pytest.mark.parametrize("kind", LINES)
@given(seed=st.integers(0, 2**32))
def test_both_formulations_keep_each_rule(solver, kind, seed):
    assert_is_exact(*LINES[kind](seed), solver)


@pytest.mark.long
@given(seed=st.integers(0, 2**32))
def test_the_papers_formulation_takes_people(seed):
    instance, question = people_case(seed, 5, KINDS, most_crew=1)
    best = best_with_people(instance, **question)[0]
    assert_is_exact((instance, question), best, "cpsat:formulation=paper")


@pytest.mark.parametrize(
    ("name", "formulation"),
    [("cpsat", "cumulative"), ("cpsat:linearisation=implied", "paper"), ("cpsat:numbering=workers", "paper")],
)
def test_the_papers_options_imply_its_formulation(name, formulation):
    assert registry.configure(registry.choose(name)).formulation == formulation


def test_they_are_refused_beside_the_other():
    with pytest.raises(malbp.InputError, match="belong to formulation=paper"):
        malbp.solve(malbp.read("jackson"), solver="cpsat:formulation=cumulative:numbering=stations")


def test_fine_times_take_few_trials(monkeypatch):
    """There are millions of cycle times between the bound and the start."""
    line = malbp.read("mitchell")
    tasks = [replace(task, time=task.time + Fraction(7**at % 10**6, 10**6)) for at, task in enumerate(line.tasks, 9)]
    line = replace(line, tasks=tasks)
    decide, made = trials.Trials._decide, []
    monkeypatch.setattr(trials.Trials, "_decide", lambda *given: made.append(given) or decide(*given))
    result = malbp.solve(line, 16, solver="cpsat", threads=1)
    assert (result.status, result.cycle_time) == ("optimal", malbp.solve(line, 16).cycle_time)
    assert len(made) < 100


@pytest.mark.parametrize("threads", [2, 12])
def test_several_threads_prove_the_same(threads):
    result = malbp.solve(malbp.read("mitchell"), 16, solver="cpsat:start=false", threads=threads)
    assert (result.status, result.cycle_time, result.threads_used) == ("optimal", 7, threads)


def test_a_run_on_one_thread_can_be_repeated():
    first, second = (malbp.solve(malbp.read("tonge"), 35, solver="cpsat", threads=1) for _ in range(2))
    assert (first.status, first.start_only) == ("optimal", False)
    assert (first.stations, first.statistics) == (second.stations, second.statistics)
