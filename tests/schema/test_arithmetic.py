"""Fractions stay exact, floats stand for their fractions, and what is rounded is said."""

import io
import json
import math
import random
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lines import cases, optimum, random_case, with_models
from paths import DATA

import compare
import malbp
from malbp import InputError, Instance, Task
from malbp.schema.instance import network_of

ROUNDED = DATA / "rounded-v1"


def times_of(instance):
    return [task.time for task in instance.tasks]


@pytest.mark.parametrize(
    ("given_", "meant"),
    [
        (0.1 + 0.2, "3/10"),
        (1 / 3, "1/3"),
        ("244.666666666667", "734/3"),
        ("0.6666666667", "2/3"),
        (12.37 / 0.85, "1237/85"),
        ((847.641441 + 371.183418 + 504.977452) / 3, "1723802311/3000000"),
        (10**8 / 3, "100000000/3"),
        (Fraction(0.1), "1/10"),
        ("40/60", "2/3"),
        (Fraction(1234567, 2**30), "1234567/1073741824"),
        (1.000000001, "1.000000001"),
        ("0.333333333", "0.333333333"),
    ],
)
def test_a_time_is_what_it_stands_for(given_, meant, caplog):
    assert times_of(Instance.from_times([given_])) == [Fraction(meant)]
    assert not caplog.records


@given(st.integers(1, 50_000), st.sampled_from([1, 10, 100]), st.sampled_from([3, 6, 7, 60, 0.85, 0.9, 1.15]))
def test_a_spreadsheets_quotient_is_exact(digits, scale, divisor):
    exact = Fraction(digits, scale) / Fraction(str(divisor))
    assert Task("a", digits / scale / divisor).time == exact


def test_rounding_is_said_once_in_python(caplog):
    times = [math.pi, 1 / 3]
    instance = Instance.from_times(times)
    assert instance.tasks[0].time == round(Fraction(times[0]), 6)
    assert "rounded the time of task '1'" in str(instance.reading)
    assert malbp.solve(instance, 2).status == "optimal"
    assert caplog.text.count("to 6 decimals") == 1


def test_rounding_is_said_once_by_a_command(cli):
    status, _, errors = cli("malbp solve --workers 2", ROUNDED / "thirds.csv")
    assert (status, errors.count("rounded the time of task 'e' to 6 decimals")) == (0, 1)


@pytest.mark.parametrize(
    ("times", "cycle_time", "workers"),
    [(["40/60"] * 3, "40/60", 3), ([40 / 60] * 3, 40 / 60, 3), ([Fraction(1, 6)] * 6, 1, 1)],
)
def test_fractions_fill_a_station_exactly(times, cycle_time, workers):
    assert malbp.solve(Instance.from_times(times), cycle_time=cycle_time).workers == workers


def test_fractions_and_units_in_a_table():
    table = "id,time (min),pred,cost\na,40/60,,7\nb,20 s,a,8\nc,0.6666666666666666,b,9\nd,1/3 min,c,4"
    assert times_of(malbp.read(io.StringIO(table))) == [40, 20, 40, 20]
    assert times_of(malbp.read(io.StringIO(table), time_unit="min")) == [Fraction(n, 3) for n in (2, 1, 2, 1)]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "alb"])
def test_fractions_survive_saving(cli, suffix):
    times = [Fraction(1, 3), Fraction(98765432, 1234567), 5]
    Path("a.json").write_text(json.dumps(Instance.from_times(times, [(1, 2)]).to_dict()))
    assert cli(f"malbp inspect a.json -o b.{suffix}")[0] == 0
    assert times_of(malbp.read(f"b.{suffix}")) == times


@given(cases())
def test_our_own_json_fed_back_asks_for_the_same_cycle_time(case):
    instance, question = case
    result = malbp.solve(instance, **question)
    if result.cycle_time:
        number, most = json.loads(json.dumps(result.to_dict()))["cycle_time"], question["max_per_station"]
        again = malbp.solve(instance, cycle_time=repr(number), max_per_station=most)
        assert again.question.cycle_time == result.cycle_time
        assert malbp.verify(instance, again, cycle_time=number).valid


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("55.666666666666664", "55.667 s (167/3)"),
        ("45 s", "45 s"),
        ("0:45", "45 s"),
        ("45,5", "45.5 s"),
        ("0,75 min", "45 s"),
        ("1 min 30 s", "90 s"),
        ("1 200", "1200 s"),
        ("48.333", "48.333 s"),
    ],
)
def test_the_cycle_time_is_read_like_a_cell(cli, text, echo):
    assert f"a cycle time of {echo}, " in cli("malbp bounds kettle --cycle-time", text)[1]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("kettle", "1,200", "write 1.200 or 1200"),
        ("jackson", "45 s", "--time-unit"),
        ("kettle", "soon", "not a number"),
    ],
)
def test_a_doubtful_cycle_time_is_refused(name, text, message):
    with pytest.raises(InputError, match=message):
        malbp.solve(malbp.read(name), cycle_time=text)


def test_a_slightly_longer_cycle_time_is_pointed_out(cli):
    output = cli("malbp solve kettle --cycle-time 48.333 -o a.json -o a.html")[1]
    sentence = "would save a worker: 14 workers can keep a cycle time of 48.333 s (145/3)"
    assert sentence in output
    assert sentence in Path("a.html").read_text(encoding="utf-8")
    assert json.loads(Path("a.json").read_text())["one_worker_fewer"]["cycle_time_exact"] == "145/3"
    assert "would save" not in cli("malbp solve kettle --cycle-time 145/3")[1]


@pytest.mark.parametrize("name", ["solution.json", "plan.xlsx", "tight.json", "tight.csv"])
def test_what_was_saved_with_rounded_times_is_judged_by_the_exact_ones(name):
    verdict = malbp.verify(malbp.read(ROUNDED / "thirds.csv"), malbp.read_solution(ROUNDED / name))
    assert (verdict.violations, verdict.claimed_bound) == ((), None)


def test_a_result_with_rounded_times_comes_back_without_its_bound():
    document = json.loads((ROUNDED / "solution.json").read_text())
    result = malbp.Result.from_dict(document, malbp.read(ROUNDED / "thirds.csv"))
    assert (document["status"], result.status, result.lower_bound, result.workers) == ("optimal", "feasible", None, 3)


def test_a_pace_of_1_misses_a_cycle_time_just_below():
    stations = [{"workers": 1, "tasks": ["1", "2", "3"]}]
    saved = {"stations": stations, "question": {"cycle_time": "0.999999"}, "cycle_time_exact": "999999/1000000"}
    verdict = malbp.verify(Instance.from_times(["1/3"] * 3), saved)
    assert [fault.kind for fault in verdict.violations] == ["cycle_time", "claim"]


def test_a_study_with_rounded_times_opens_whole_but_answers_no_exact_question(cli):
    shutil.copytree(ROUNDED / "results", "out")
    assert sorted(result.solver for result in compare.load("out").results) == ["hga", "native"]
    status, _, errors = cli("compare --workers 3 --solvers hga --out out --instance", ROUNDED / "thirds.csv")
    assert (status, "stored" in errors.replace("0 stored", "")) == (0, False)


PRIMES = [7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53]


@pytest.mark.parametrize("solver", ["native", "cpsat"])
@pytest.mark.parametrize("most", [1, 3])
def test_fractions_with_a_huge_common_denominator_stay_exact(solver, most):
    times = [Fraction(2, 3)] * 3 + [Fraction(1, prime) for prime in PRIMES]
    line = Instance.from_times(times, [(task, task + 1) for task in range(1, len(times))])
    assert times_of(line) == times
    result = malbp.solve(line, cycle_time="2/3", max_per_station=most, solver=solver)
    assert (result.status, result.workers) == ("optimal", 4)


def finely_timed(seed):
    rng = random.Random(seed)
    primes = rng.sample([1009, 1013, 1019, 1021, 1031, 1033, 1039, 1049], 7)
    arcs = [(first, second) for second in range(2, 8) for first in range(1, second) if rng.random() < 0.3]
    return Instance.from_times([Fraction(rng.randint(1, 2000), prime) for prime in primes], arcs), rng


@given(st.integers(0, 10**6))
def test_rounded_down_times_give_true_lines_and_bounds(seed):
    line, rng = finely_timed(seed)
    question = {"workers": rng.randint(3, 6), "max_per_station": rng.randint(1, 2)}
    best, result = optimum(line, **question), malbp.solve(line, **question, threads=1)
    assert result.lower_bound <= best == result.cycle_time
    assert result.status == "optimal" or max(len(station.tasks) for station in result.stations) > 3
    for cycle_time in (best, best - Fraction(1, 10**20)):
        question = {"cycle_time": cycle_time, "max_per_station": question["max_per_station"]}
        fewest, result = optimum(line, **question), malbp.solve(line, **question, threads=1)
        assert result.status != "optimal" or result.workers == fewest
        assert result.status != "infeasible" or fewest is None
        assert cycle_time < best or result.status == "optimal"


@given(st.integers(0, 10**6))
def test_models_that_may_not_overload_are_proven_though_their_means_are_rounded_down(seed):
    rng = random.Random(seed)
    tasks = [Task(id, times={model: Fraction(rng.randint(1, 10**12), 10**6) for model in "ab"}) for id in range(6)]
    line = Instance(tasks, models={"a": 10_007, "b": 2})
    question = {"workers": rng.randint(2, 5), "max_per_station": 2, "max_overload": 0}
    result = malbp.solve(line, **question, threads=1)
    assert not network_of(line).is_exact
    assert (result.status, result.cycle_time) == ("optimal", optimum(line, **question))


def test_nothing_false_is_said_of_models_whose_own_times_are_rounded_down():
    drawn = (with_models(random_case(seed, 6), seed, exact=False) for seed in range(1000))
    too_fine = [(line, question) for line, question in drawn if not network_of(line).is_exact]
    assert len(too_fine) > 20
    for line, question in too_fine:
        best, result = optimum(line, **question), malbp.solve(line, **question, threads=1)
        if best is None:
            assert result.status == "infeasible"
            continue
        assert result.lower_bound <= best <= result.value
        assert result.status == ("optimal" if result.lower_bound == result.value else "feasible")


def test_a_common_denominator_past_the_limit_is_refused():
    with pytest.raises(InputError, match="over 1,000 digits"):
        Instance.from_times([Fraction(1, n) for n in range(2, 5000)])
