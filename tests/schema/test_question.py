"""Each part of the question reaches every place that takes one."""

import json
import pydoc
from pathlib import Path

import pandas as pd
import pytest

import compare
import malbp
from malbp.schema.question import PARAMETERS

# A new part needs a value here, at which `shirt` or `bikes` has a line.
VALUES = {
    "workers": 20,
    "cycle_time": "3/4",
    "max_per_station": 2,
    "layout": "u",
    "max_tasks_each": 2,
    "max_machine_types": 2,
    "max_stations": 30,
    "max_moves": 3,
    "new_stations": 1,
    "stock": "lockstitch=12",
    "absent": "P03",
    "max_overload": "1/4",
    "demand": 400,
    "available": "450",
    "performance": "17/20",
    "allowance": "1/10",
    "prefer": "small-crews",
    "least_change": True,
}
NEEDS = {"demand": {"available": 450}, "max_moves": {"baseline": "today.json"}}
NEEDS["new_stations"] = {"max_moves": 3, "baseline": "today.json"}
NEEDS["least_change"] = {"cycle_time": "4/5", "baseline": "today.json"}
NEEDS["max_tasks_each"] = {"layout": "shared"}
NEEDS["absent"] = {"skills": "shirt-skills", "max_per_station": 1}
SAVED = VALUES | {"stock": {"lockstitch": 12}, "absent": ["P03"]}


ASKING = [malbp.solve, malbp.verify, malbp.lower_bounds, malbp.sweep, malbp.simulate, malbp.export, compare.run]


@pytest.mark.parametrize("function", [*ASKING, compare.run_suite])
def test_help_shows_each_part(function):
    assert [name for name in (*PARAMETERS, "baseline") if f"{name}: " not in pydoc.render_doc(function)] == []


@pytest.mark.parametrize("function", [*ASKING, malbp.read])
def test_a_mistyped_keyword_is_refused(function):
    with pytest.raises(TypeError, match="max_station'"):
        function(malbp.read("jackson"), max_station=2)


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_part_goes_from_flags_and_suites_to_documents_and_plans(cli, name):
    given = ({} if PARAMETERS[name].goal else {"workers": 20}) | {name: VALUES[name]} | NEEDS.get(name, {})
    line = "bikes" if name in ("max_overload", "max_tasks_each") else "shirt"
    malbp.save(malbp.solve(malbp.read(line), 20), "today.json")
    flags = " ".join(f"--{part.replace('_', '-')} {value}" for part, value in given.items()).replace(" True", "")
    limit = "--time-limit 0.5" if name in ("max_tasks_each", "absent") else ""
    assert cli(f"malbp solve {line} {flags} {limit} -o a.json -o a.csv -o a.xlsx")[0] == 0
    read = f"{line} --skills shirt-skills" if name == "absent" else line
    commands = [f"malbp verify {read} a.{suffix}" for suffix in ("json", "csv", "xlsx")]
    if name != "least_change":
        commands += [f"malbp bounds {line} {flags}", f"malbp bounds {read} --solution a.csv"]
    for command in commands:
        assert json.loads(cli(command, "--json")[1])["question"][name] == SAVED[name]

    Path("suite.csv").write_text(f"instance,{','.join(given)}\n{line},{','.join(map(str, given.values()))}\n")
    [result] = compare.run_suite("suite.csv", "out", solvers="native" if name == "absent" else "hga").results
    assert result.question.to_dict()[name] == SAVED[name]
    assert pd.read_csv("out/results.csv")[PARAMETERS[name].saved_as.replace(" ", "_")].notna().all()
