"""Faults know their kinds and places, and stations their figures, though both still pass for what they were."""

import io
import json
import pickle
from dataclasses import replace

import pytest

import malbp
from malbp import InputError, Instance, Rules, Solution, Station, Task
from malbp.basics.errors import quote
from malbp.basics.faults import Fault

TRICKY = "station 2 has 'b'"  # an id that reads like a message
LINE = Instance([Task("a", 4), Task("b", 6, ["a"], max_workers=1), Task(TRICKY, 2)], rules=Rules(apart=[["a", TRICKY]]))


def faults(*stations, **question):
    found = malbp.verify(LINE, Solution(stations), **question).violations
    return [(fault.kind, fault.tasks, fault.stations) for fault in found]


def test_a_violation_names_only_what_it_concerns():
    assert faults(Station(1, ["a"]), Station(1, ["b"])) == [("missing", (TRICKY,), ())]
    assert faults(Station(2, ["b"], label="north"), Station(1, ["a", TRICKY], label="south"), cycle_time=5) == [
        ("precedence", ("b", "a"), ()),
        ("max_workers", ("b",), ("north",)),
        ("apart", ("a", TRICKY), ()),
        ("cycle_time", (), ("south",)),
    ]


def test_people_and_legs_are_not_passed_over():
    first, second = Station(1, ["a"], people=["Ana"]), Station(1, ["b", TRICKY], exit_tasks=["b"])
    assert faults(first, second) == [("people", (), ("1",)), ("legs", ("b",), ("2",))]


@pytest.mark.parametrize(
    ("table", "about"),
    [
        ("id,time,predecessors\nrow 9,1,\nrow 9,2,", {"places": ("row 3",), "fields": []}),
        ("id,time,predecessors\nA,--order,\nB,1,\nC,2,", {"places": ("row 2",), "fields": []}),
        (
            "id,time 1,time 2,predecessors\nA,1,2,\nB,3,4,A",
            {"fields": [*["time_column"] * 3, "observations", "model", "model"]},
        ),
    ],
)
def test_a_fault_in_a_table(table, about):
    with pytest.raises(InputError) as raised:
        malbp.read(io.StringIO(table))
    [fault] = pickle.loads(pickle.dumps(raised.value)).problems
    assert {name: getattr(fault, name) for name in about} == about
    assert json.loads(json.dumps(fault)) == fault


def test_a_changed_station_is_evaluated_anew():
    line = Instance.from_times([9])
    [station] = malbp.solve(line, 3).stations
    assert (station.load, station.pace, station) == (9, 3, Station(3, [1]))
    assert malbp.verify(line, Solution([replace(station, workers=1)])).stations[0].pace == 9


def test_each_front_end_words_a_field_and_a_users_text_is_none():
    fault = Fault(f"task {quote('‹sheet›')} has two times; set ‹time_column D›").at("row 3")
    assert fault == "row 3: task '\\u2039sheet›' has two times; set --time-column D"
    assert fault.fields == ["time_column"]
    assert fault.worded(str.upper).endswith("set TIME_COLUMN D")
