"""Of the equally good lines, the most even, the one with least to learn, or with fewest changes: by trying them all."""

import itertools
import math
import random
import statistics
from functools import cache

import pytest
from hypothesis import settings
from lines import KINDS, random_case, random_line, random_mixed_case, random_ruled_case, to_carry
from numbered_lines import best_numbered, numbered_case

import malbp
from malbp import Instance, Rules, Solution, Station, Task

SEEDS = range(3 * settings().max_examples)


def all_lines(instance, result):
    """Each line that is as fast as the result, as (number, crew, tasks) for each station, with no more workers."""
    question, rules = result.question, instance.rules
    pace, tasks = question.cycle_time or result.cycle_time, {task.id: task for task in instance.tasks}
    is_numbered = result.stations[0].number is not None
    cap = question.max_stations or len(tasks) + 4

    @cache
    def stations(left):
        subsets = (frozenset(ids) for size in range(len(left)) for ids in itertools.combinations(left, size + 1))
        return [
            (ids, crew)
            for ids in subsets
            if not any(before in left - ids for id in ids for before in tasks[id].predecessors)
            and not any(0 < len(ids.intersection(group)) < len(group) for group in rules.together)
            and not any(len(ids.intersection(group)) > 1 for group in rules.apart)
            and len({tasks[id].machine for id in ids} - {""}) <= (rules.max_machine_types or math.inf)
            for crew in range(1, 1 + min(question.max_per_station, *(tasks[id].max_workers or 99 for id in ids)))
            if to_carry([tasks[id] for id in ids], question.max_overload) <= crew * pace
        ]

    def best(of_station, combine):
        """For each count of workers, what `combine` makes of the stations' figures."""

        @cache
        def outcomes(left, number):
            if not left or number > cap:
                return {} if left else {0: {()}}
            found = {workers: set(own) for workers, own in outcomes(left, number + 1).items()} if is_numbered else {}
            for ids, crew in stations(left):
                if all(first <= number <= last for first, last in (tasks[id].stations or (1, cap) for id in ids)):
                    for workers, rests in outcomes(left - ids, number + is_numbered).items():
                        if workers + crew <= (question.workers or result.workers):
                            figure = of_station(number, crew, ids)
                            found.setdefault(workers + crew, set()).update(combine(figure, rest) for rest in rests)
            return found

        return outcomes(frozenset(tasks), 1)

    return best


def added_up(figures, rest):
    return tuple(map(sum, itertools.zip_longest(figures, rest, fillvalue=0)))


def least_deviation(instance, result):
    times = {task.id: task.time for task in instance.tasks}
    paces = all_lines(instance, result)(
        lambda _, crew, ids: float(sum(times[id] for id in ids) / crew), lambda pace, rest: tuple(sorted((pace, *rest)))
    )
    return min(map(statistics.pstdev, paces[result.workers]))


def test_evenness_finds_stations_without_load():
    tasks = [Task("a", 0), Task("b", 9, ["a"]), Task("c", 0, ["b"]), Task("d", 1, ["b"]), Task("e", 2, ["b"])]
    instance = Instance(tasks, rules=Rules(apart=[["a", "b"]]))
    result = malbp.solve(instance, 5, max_per_station=2)
    assert result.utilization_std * result.cycle_time == pytest.approx(least_deviation(instance, result))


@pytest.mark.parametrize(
    ("make", "kinds"), [(random_ruled_case, ["zeros", "small"]), (random_ruled_case, KINDS), (random_mixed_case, KINDS)]
)
def test_evenness_is_nearly_always_the_best(make, kinds):
    misses = []
    for instance, question in (make(seed, 5, kinds) for seed in SEEDS):
        result = malbp.solve(instance, threads=1, **question)
        if result.cycle_time:
            misses.append(result.utilization_std > least_deviation(instance, result) / result.cycle_time + 1e-9)
    assert statistics.fmean(misses) < 0.03


def misses_least_to_learn(make, seed, tasks):
    instance, question = make(seed, tasks)
    if "baseline" in question or not instance.total_time:
        return None
    result = malbp.solve(instance, prefer="small-crews", threads=1, **question)
    if not result.stations:
        return None
    sums = all_lines(instance, result)(lambda _, crew, ids: (crew * len(ids),), added_up)
    may_leave_spare = make is not random_case and result.workers < (result.question.workers or 0)
    [least] = min(min(own) for workers, own in sums.items() if may_leave_spare or workers >= result.workers)
    return sum(station.workers * len(station.tasks) for station in result.stations) > least


@pytest.mark.parametrize("make", [random_case, random_ruled_case, random_mixed_case, numbered_case])
def test_small_crews_have_the_least_to_learn(make):
    misses = [misses_least_to_learn(make, seed, 6) for seed in SEEDS]
    assert (True not in misses, False in misses) == (True, True)


def after_a_change(seed, tasks):
    """Today's line is a good one for other workers."""
    rng = random.Random(seed)
    line, workers = random_line(rng, tasks, ["small", "alike", "wide"]), rng.randint(3, 9)
    most = rng.randint(1, 4)
    today = malbp.solve(line, workers, max_per_station=most, threads=1)
    question = {"workers": workers + rng.choice([-2, -1, -1, 1]), "max_per_station": most + rng.randint(0, 1)}
    return line, question | {"baseline": Solution(today.stations), "max_moves": rng.randint(0, 5)}


def changes(seed, tasks):
    """The moves of tasks and then of workers: as found, and the least."""
    line, question = after_a_change(seed, tasks)
    result, today = malbp.solve(line, threads=1, **question), question["baseline"].stations
    assert result.value == best_numbered(line, **question)[0], seed
    if not result.cycle_time:
        return None, None

    def of_station(number, crew, ids):
        return len(set(ids) - set(today[number - 1].tasks)), max(0, crew - today[number - 1].workers)

    found = (of_station(station.number, station.workers, station.tasks) for station in result.stations)
    return tuple(map(sum, zip(*found, strict=True))), min(all_lines(line, result)(of_station, added_up)[result.workers])


@pytest.mark.parametrize("for_the_bound", [pytest.param(0, marks=pytest.mark.long), 12])
def test_few_tasks_move_and_then_few_workers(for_the_bound, monkeypatch):
    monkeypatch.setattr("exact.native.state.station_numbers._MOST_MOVES_FOR_BOUND", for_the_bound)
    for seed in SEEDS[::2]:
        found, least = changes(seed + 1000 * for_the_bound, 7)
        assert found == least, seed


def test_a_worker_stays_who_can():
    line = Instance.from_times({"a": 6, "b": 1, "c": 2}, [("a", "b"), ("b", "c")])
    today = Solution([Station(1, ["a"]), Station(2, ["b"]), Station(1, ["c"])])
    result = malbp.solve(line, 5, max_per_station=2, baseline=today, max_moves=0)
    assert [station.workers for station in result.stations] == [2, 2, 1]
