"""The native search with people, against exhaustive search."""

import math
import random
import re
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from unittest import mock

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from kernel_traces import InTurns
from lines import WHOLE, random_case, random_mixed_case, random_ruled_case, with_machine_time
from numbered_lines import numbered_case, with_new_stations, with_stock
from people_lines import best_with_people, people_case, with_people

import malbp
from exact.native.people import ascent, covering, pace_limit, passes, pricing
from exact.native.people.evenness import even_out
from exact.native.people.subproblem import Subproblem
from malbp import Instance, Person, Solution, Station, Task
from malbp.planning import key_people
from malbp.reasoning.figures import cycle_time_of
from malbp.reasoning.posing import pose
from malbp.schema.asking import ask
from malbp.schema.crews import taught
from malbp.solving.lines import to_line

SEEDS = st.integers(0, 2**32)


def assert_is_the_best(instance, question, solver="native"):
    result = malbp.solve(instance, solver=solver, threads=1, **question)
    best, reassigned, moves = best_with_people(instance, **question)
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), result.reason
    if best is not None:
        assert malbp.verify(instance, result, **question).violations == ()
        assert all(bound.value <= best for bound in malbp.lower_bounds(instance, **question))
        assert (
            "max_moves" not in question
            or not best
            or (len(result.reassigned or ()), result.moves) == (reassigned, moves)
        )
    return result


@pytest.mark.parametrize("solver", ["native", "native:maximal=false"])
@given(seed=SEEDS)
@settings(max_examples=2 * settings().max_examples)
def test_against_exhaustive_search(solver, seed):
    assert_is_the_best(*people_case(seed, 5), solver)


def test_a_task_that_is_fixed_beyond_todays_stations_is_there_or_nowhere():
    drawn = (with_people(with_new_stations(seed, 4), seed) for seed in range(150))
    statuses = set()
    for instance, question in drawn:
        if any(task.stations and task.stations[0] > len(question["baseline"].stations) for task in instance.tasks):
            statuses.add(assert_is_the_best(instance, question).status)
    assert statuses == {"optimal", "infeasible"}


@given(seed=SEEDS, is_backwards=st.booleans(), threads=st.sampled_from([1, 2]))
@settings(max_examples=3 * settings().max_examples)
def test_a_whole_pass_from_either_end_finds_the_best_line_and_no_better(seed, is_backwards, threads):
    instance, question = people_case(seed, 5)
    if not (best := best_with_people(instance, **question)[0]) or "workers" not in question:
        return
    problem = pose(instance, ask(instance, question))
    for a_tie_fits in (True, False):
        goal = passes.Goal(best / problem.unit, a_tie_fits, problem.workers, problem.max_moves or 0)
        known = [pace_limit.make_pace_limit(problem, *goal[:2]) for _ in range(threads)]
        beam = passes.Beam(is_backwards, 10**3, 10**6)
        errands = InTurns() if threads == 2 else None
        outcome = [passes.run_pass(problem, goal, known, beam, bool, errands) for _ in range(4)][-1]
        assert outcome.line if a_tie_fits else outcome.is_whole and not outcome.line


def solved(problem, goal, is_for_duals, earlier=None):
    programme = covering.Covering(problem, goal, is_for_duals, earlier)
    while not programme.improve(bool):
        pass
    return programme


@given(seed=SEEDS, is_backwards=st.booleans(), effort=st.sampled_from([3, 10**5]))
@example(seed=600000, is_backwards=False, effort=10**5)  # whose one station is worth exactly all the tasks
@settings(max_examples=2 * settings().max_examples)
def test_patterns_never_refute_the_best_line_and_their_duals_keep_it(seed, is_backwards, effort):
    instance, question = people_case(seed, 5)
    if seed % 4 == 0:
        instance, question = with_people(with_machine_time(random_case(seed, 5), seed), seed)
    if not (best := best_with_people(instance, **question)[0]) or not instance.total_time:
        return
    problem = pose(instance, ask(instance, question))
    cycle_time = problem.cycle_time or best / problem.unit
    goal = passes.Goal(cycle_time, True, problem.workers or int(best), problem.max_moves or 0)
    with mock.patch.multiple(pricing, _MOST_EFFORT=effort, _LEAST_EFFORT=effort):
        longer = solved(problem, goal._replace(cycle_time=cycle_time * Fraction(9, 8)), is_for_duals=True)
        programmes = [longer, solved(problem, goal, False, longer), solved(problem, goal, True)]
    for programme in programmes:
        assert not programme.is_refuted
        known = [pace_limit.make_pace_limit(problem, cycle_time, True)]
        beam = passes.Beam(is_backwards, 10**3, 10**6)
        duals = programme.duals
        assert [passes.run_pass(problem, goal, known, beam, bool, None, lambda d=duals: d) for _ in range(4)][-1].line


@given(seed=SEEDS)
def test_a_search_that_starts_with_the_patterns_finds_the_best(seed):
    with mock.patch.object(ascent.Ascent, "work_for_its_share", lambda _: -1):
        assert_is_the_best(*people_case(seed, 5))


def test_patterns_see_that_a_station_has_the_tasks_between_its_own():
    """Alone, each person would take the two tasks that they are quick at."""
    people = [Person("P", times={1: 1, 2: 9, 3: 1, 4: 9}), Person("Q", times={1: 9, 2: 1, 3: 9, 4: 1})]
    tasks = [Task(id, 1, [id - 1] * (id > 1)) for id in (1, 2, 3, 4)]
    problem = malbp.pose(Instance(tasks, people=people), max_per_station=1)
    assert solved(problem, passes.Goal(Fraction(10), False, 2, 0), False).is_refuted
    assert not solved(problem, passes.Goal(Fraction(10), True, 2, 0), False).is_refuted


@given(seed=SEEDS)
def test_paces_that_floats_cannot_tell_apart(seed):
    rng = random.Random(seed)
    times = [10**4 * rng.randint(1, 3) + Fraction(rng.randint(0, 3), 10**9) for _ in range(rng.randint(2, 5))]
    people = [Person(f"P{at}", 1 - Fraction(rng.randint(0, 2), 10**14)) for at in range(rng.randint(2, 4))]
    instance, crews = Instance.from_times(times, people=people), {"max_per_station": rng.randint(1, 3)}
    fastest = assert_is_the_best(instance, {"workers": len(people), **crews}).cycle_time
    assert_is_the_best(instance, {"cycle_time": fastest * (1 - Fraction(rng.randint(0, 1), 10**20)), **crews})


@given(seed=SEEDS)
def test_models_count_on_their_means(seed):
    instance, question = with_people(random_mixed_case(seed, 5), seed)
    question.pop("max_overload", None)
    assert_is_the_best(instance, question)


@given(seed=SEEDS, efficiency=st.sampled_from([1, Fraction(4, 5)]))
def test_equal_people_give_the_optimum_of_equal_workers(seed, efficiency):
    instance, question = random_ruled_case(seed, 6)
    people = [Person(f"P{at}", efficiency) for at in range(question.get("workers", 5))]
    plain = malbp.solve(
        instance, **question | ({} if "workers" in question else {"cycle_time": question["cycle_time"] * efficiency})
    )
    named = malbp.solve(replace(instance, people=people), **question)
    if plain.value is None or plain.workers > len(people):
        assert named.status == "infeasible"
    else:
        assert (named.status, named.value) == ("optimal", plain.value / (efficiency if "workers" in question else 1))


def test_people_who_are_alike_are_not_searched_twice():
    def work(slower):
        people = [Person(f"P{at}", 1 - Fraction(at % 2, 5) - at * slower) for at in range(8)]
        instance = replace(malbp.read("mitchell"), people=people, max_per_station=1)
        problem, limit = pose(instance, ask(instance, {"workers": 8})), Fraction(31, 2)
        goal, beam = passes.Goal(limit, True, 8, 0), passes.Beam(False, 10**4, 10**7)
        return passes.run_pass(problem, goal, [pace_limit.make_pace_limit(problem, limit, True)], beam, bool).work

    assert 4 * work(0) < work(Fraction(1, 10**6))


@given(seed=SEEDS)
@settings(max_examples=2 * settings().max_examples)
def test_repairs_and_evenness_keep_a_line_valid(seed):
    case = (random_ruled_case, numbered_case, with_new_stations)[seed % 5 % 3](seed, 10, WHOLE)
    instance, question = with_people(with_stock(case, seed) if seed % 2 else case, seed, most_people=7)
    question = {name: value for name, value in question.items() if name != "cycle_time"} | {"workers": 7}
    result = malbp.solve(instance, threads=1, options={"smoothing": 0}, **question)
    if not result.cycle_time:
        return
    problem, rng = pose(instance, result.question), random.Random(seed)
    line = to_line(instance, result.question, result.stations)
    limit, part = cycle_time_of(problem, line), Subproblem(problem, line, seed % 3 == 0, 3, rng)
    goal, known = (
        passes.Goal(limit, True, part.workers, part.problem.max_moves or 0),
        [pace_limit.make_pace_limit(part.problem, limit, True)],
    )
    found = [passes.run_pass(part.problem, goal, known, passes.Beam(True, 10**3, 10**6), bool) for _ in range(3)][-1]

    def offered(line):
        solver = malbp.Solver(lambda _, run: run.offer_line(line), features=problem.features)
        return malbp.solve(instance, solver=solver, **question)

    if len(set(problem.people)) > 1:  # or else the solver would get the line without its people
        assert offered(part.into_the_whole(found.line)).cycle_time == result.cycle_time
        evened = offered(even_out(problem, line, seed, 1, bool))
        assert (evened.cycle_time, evened.utilization_std <= result.utilization_std) == (result.cycle_time, True)


@given(seed=SEEDS)
def test_the_tasks_that_are_blamed_leave_no_line_by_themselves(seed):
    rng = random.Random(seed)
    ids = [f"t{at}" for at in range(6)]
    people = [Person(f"P{at}", cannot=rng.sample(ids, 2)) for at in range(3)]
    chain = Instance.from_times(dict.fromkeys(ids, 1), pairwise(ids), people=people)
    reason = assert_is_the_best(chain, {"workers": 3, "max_per_station": 2}).reason
    if reason:
        blamed = set(re.findall(r"t\d", reason))
        eased = [replace(person, cannot=blamed.intersection(person.cannot)) for person in people]
        assert best_with_people(replace(chain, people=eased), 1, 3)[0] is None


CHAIN = [Task("A", 10), Task("B", 10, ["A"]), Task("C", 10, ["B"])]


@pytest.mark.parametrize(
    ("cannot", "question", "reason"),
    [
        (["B", "B"], {}, "nobody can do task 'B'; teach someone"),
        (["B", ""], {"absent": "P2"}, "nobody present can do task 'B'; of the absent, 'P2' could help"),
        (["B", "AC"], {}, "tasks 'A', 'B' and 'C' cannot all be reached"),
        (["A", "C"], {"workers": 1}, "no 1 person can do all the tasks in their order; 2 would do"),
        (["A", "C"], {"cycle_time": 9}, "at task 'A', the fastest person has a pace of 10, slower than 9"),
        (["A", "C"], {"cycle_time": 11}, "no line of the 2 people present keeps a cycle time of 11"),
        (["A", "C"], {"max_stations": 1}, "skills under the rules (at most 1 station)"),
    ],
)
def test_why_there_is_no_line(cannot, question, reason):
    people = [Person(f"P{at}", cannot=list(ids)) for at, ids in enumerate(cannot, 1)]
    result = malbp.solve(Instance(CHAIN, people=people), **question)
    assert result.status == "infeasible"
    assert reason in result.reason


@pytest.mark.parametrize(
    ("question", "fault"),
    [
        ({"prefer": "small-crews"}, "--prefer is not supported on a line with people"),
        ({"absent": "P22"}, "did you mean 'P2'"),
        ({"absent": ["P1", "P2"]}, "all the people are absent"),
    ],
)
def test_what_is_refused(question, fault):
    with pytest.raises(malbp.InputError, match=fault):
        malbp.solve(Instance(CHAIN, people=[Person("P1"), Person("P2", 0.5)]), **question)


@pytest.mark.parametrize(
    ("crews", "fault"),
    [
        ([["P2"], ["P1"]], "station 1 has 'P2', who cannot do task 'A'"),
        ([["P1"], ["P1"]], "station 2 has 'P1', who is at station 1 already"),
        ([["P1"], ["P3"]], "station 2 has 'P3', who is absent"),
        ([["P1"], ["P9"]], "station 2 has 'P9', who is none of the line's people"),
        ([["P1"], []], "station 2 has 1 worker, but names 0"),
        ([[], []], "no station names its people"),
    ],
)
def test_the_verifier_checks_who_can_do_what(crews, fault):
    instance = Instance(CHAIN, people=[Person("P1"), Person("P2", cannot=["A"]), Person("P3")])
    line = Solution([Station(1, tasks, people=crew) for tasks, crew in zip((["A"], ["B", "C"]), crews, strict=True)])
    (violation,) = malbp.verify(instance, line, absent="P3").violations
    assert violation.startswith(fault)


def test_the_pace_of_a_mixed_crew():
    instance = Instance([Task("A", 10)], people=[Person("P1"), Person("P2", times={"A": 11})])
    assert malbp.solve(instance).cycle_time == Fraction(110, 21)


@given(seed=SEEDS)
@settings(max_examples=settings().max_examples // 2)
def test_the_lessons_and_the_absences_are_those_that_matter_most(seed):
    instance, question = with_people(random_case(seed, 4, WHOLE), seed, most_people=3)
    result = malbp.solve(instance, explain=True, threads=1, **question)
    if not result.value:
        return
    skills = [(person.name, id) for person in instance.people for id in person.cannot]
    gains = (best_with_people(taught(instance, [skill]), **question)[0] for skill in skills)
    best = sorted(value for value in gains if value < result.value)[:5]
    assert [lesson.result.value for lesson in result.lessons] == best
    assert result.with_a_skill == [*result.lessons, None][0]

    def without(name):
        value = best_with_people(instance, **question | {"absent": [*question.get("absent", ()), name]})[0]
        return math.inf if value is None else value

    here = [person.name for person in instance.people if person.name not in question.get("absent", ())]
    costs = {name: without(name) for name in here if here[1:] and without(name) > result.value}
    assert {own.person: own.result.value or math.inf for own in result.absences} == costs
    assert [costs[own.person] for own in result.absences] == sorted(costs.values(), reverse=True)
    again = malbp.Result.from_dict(result.to_dict(), instance)
    assert again.to_dict() == result.to_dict()


@pytest.mark.parametrize("solver", ["native", "cpsat"])
def test_someone_who_was_spare_is_placed_under_a_cap(solver):
    people = [malbp.Person("gone"), malbp.Person("stays", "0.8"), malbp.Person("spare", "1.25")]
    line = malbp.Instance(
        [malbp.Task("a", 8, stations=1), malbp.Task("b", 10, ["a"]), malbp.Task("c", 0, ["b"])], people=people
    )
    today = malbp.Solution([malbp.Station(1, ["a"], people=["stays"]), malbp.Station(1, ["b", "c"], people=["gone"])])
    asked = {"absent": ["gone"], "max_per_station": 1}
    result = malbp.solve(line, baseline=today, max_stations=2, solver=solver, **asked)
    assert (result.cycle_time, [station.people for station in result.stations]) == (10, [("stays",), ("spare",)])


def test_an_absence_that_had_no_fair_search_is_not_listed():
    line = Instance.from_times([5, 5], people=[Person("A"), Person("B")])
    result = malbp.solve(line)

    def unproven(question, seconds, **how):
        return replace(malbp.solve(line, absent=question.absent), status="feasible")

    assert key_people.absences(result, unproven, 0.15) == []
    assert len(key_people.absences(result, unproven, 5)) == 2
