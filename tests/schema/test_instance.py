import dataclasses
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from lines import cases

import malbp
from malbp import InputError, Instance, Task


def test_plain_values_in_any_form_give_the_same_instance():
    expected = Instance([Task("1", Fraction(1, 10)), Task("2", 3, ["1"])])
    assert Instance.from_times([0.1, 3], [(1, 2), (1, 2)]) == expected
    assert Instance.from_times({1: Decimal("0.1"), "2": "3"}, [("1", 2)]) == expected
    assert Instance.from_times(np.array([0.1, 3]), np.array([[1, 2]])) == expected
    assert Instance([{"id": 1, "time": 0.1}, {"id": 2, "time": 3, "predecessors": [1]}]) == expected


def test_values_are_immutable_and_hashable():
    instance = malbp.read("jackson")
    result = malbp.solve(instance)
    for value, name in (
        (instance, "workers"),
        (instance.tasks[0], "time"),
        (result.stations[0], "workers"),
        (result, "status"),
    ):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(value, name, 1)
    assert len({instance, malbp.read("jackson"), pickle.loads(pickle.dumps(instance))}) == 1
    assert dataclasses.replace(instance, workers=5).workers == 5


@given(cases())
def test_the_document_reads_back(case):
    instance = dataclasses.replace(case[0], name="a", time_unit="min", **case[1])
    assert Instance.from_dict(instance.to_dict()) == instance


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        ([], "no tasks"),
        ([("a", 1, ["c"]), ("b", 1, ["a"]), ("c", 1, ["b"]), ("d", 1, ["c"])], "loop: a -> b -> c -> a;"),
        ([("a", 1, ["a"])], "loop: a -> a;"),
        ([("glue", 1), ("trim", 1, ["gleu"])], r"unknown predecessor 'gleu' \(did you mean 'glue'"),
        ([("a", 1), ("a", 2)], "'a' is repeated"),
        ([("a", -1)], "negative"),
        ([("a", float("nan"))], "not finite"),
        ([("a", float("inf"))], "not finite"),
        ([("a", True)], "not a number"),
        ([("a", "1e999999999")], "out of range"),
        ([("a", 10**5000)], "over the limit"),
        ([("a", 1, "bc")], "give a list"),
        ([("", 1)], "the id"),
    ],
)
def test_bad_tasks(tasks, message):
    with pytest.raises(InputError, match=message):
        Instance([Task(*task) for task in tasks])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "--workers"),
        ({"workers": 0}, "workers is 0"),
        ({"workers": 2.5}, "whole number"),
        ({"workers": 2, "cycle_time": 3}, "not both"),
        ({"cycle_time": 0}, "above 0"),
        ({"workers": 2, "max_per_station": 0}, "at a station is 0"),
        ({"workers": 2, "time_limit": float("nan")}, "time limit"),
        ({"workers": 2, "memory_limit": "lots"}, "memory limit"),
        ({"workers": 2, "solver": "cpsta"}, "did you mean 'cpsat'"),
        ({"workers": 2, "solver": "hga:popsize=3"}, "no option 'popsize'"),
        ({"workers": 2, "solver": "hga", "options": {"mutation_rate": 2}}, "mutation_rate"),
        ({"workers": 2, "start": {"stations": [{"workers": 1, "tasks": ["1"]}]}}, "starting line.*'2' is missing"),
    ],
)
def test_bad_questions(arguments, message):
    with pytest.raises(InputError, match=message):
        malbp.solve(Instance.from_times([1, 2]), **arguments)
