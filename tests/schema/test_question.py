"""Each part of the question reaches every place that takes one."""

import inspect
import json
from pathlib import Path

import pandas as pd
import pytest

import compare
import malbp
from malbp.schema.parts import PARTS

# A new part needs a value here, at which `shirt` or `bikes` has a line.
VALUES = {
    "workers": 20,
    "cycle_time": "3/4",
    "max_per_station": 2,
    "max_machine_types": 2,
    "max_stations": 30,
    "max_moves": 3,
    "max_overload": "1/4",
    "demand": 400,
    "available": "450",
    "performance": "17/20",
    "allowance": "1/10",
    "prefer": "small-crews",
}
NEEDS = {"demand": {"available": 450}, "max_moves": {"baseline": "today.json"}}


@pytest.mark.parametrize("function", [malbp.solve, malbp.verify, malbp.lower_bounds, malbp.sweep, compare.run])
def test_each_function_has_each_part(function):
    assert PARTS.keys() - inspect.signature(function).parameters.keys() == set()


@pytest.mark.parametrize("name", PARTS)
def test_a_part_goes_from_flags_and_suites_to_documents_and_plans(cli, name):
    given = ({} if PARTS[name].goal else {"workers": 20}) | {name: VALUES[name]} | NEEDS.get(name, {})
    line = "bikes" if name == "max_overload" else "shirt"
    malbp.save(malbp.solve(malbp.read(line), 20), "today.json")
    flags = " ".join(f"--{part.replace('_', '-')} {value}" for part, value in given.items())
    assert cli(f"malbp solve {line} {flags} -o a.json -o a.csv -o a.xlsx")[0] == 0
    commands = [f"malbp verify {line} a.{suffix}" for suffix in ("json", "csv", "xlsx")]
    for command in (*commands, f"malbp bounds {line} {flags}", f"malbp bounds {line} --solution a.csv"):
        assert json.loads(cli(command, "--json")[1])["question"][name] == VALUES[name]

    Path("suite.csv").write_text(f"instance,{','.join(given)}\n{line},{','.join(map(str, given.values()))}\n")
    [result] = compare.run_suite("suite.csv", "out", solvers="hga").results
    assert result.question.to_dict()[name] == VALUES[name]
    assert pd.read_csv("out/results.csv")[PARTS[name].saved_as.replace(" ", "_")].notna().all()
