"""Values come back from their documents, go into DataFrames, and show in notebooks."""

import inspect
import json
from fractions import Fraction

import pandas as pd
import pytest
import typer.main
from paths import DATA

import compare
import malbp
from compare.cli.app import make_app as make_compare_app
from malbp.cli.app import make_app

SHIRT, JACKSON = malbp.read("shirt"), malbp.read("jackson")


def through_json(value):
    return json.loads(json.dumps(value.to_dict()))


@pytest.mark.parametrize("question", [{"workers": 7}, {"cycle_time": "2/3"}, {"cycle_time": 0.01}])
def test_a_result_comes_back_equal(question):
    result = malbp.solve(SHIRT, **question)
    assert malbp.Result.from_dict(through_json(result), SHIRT) == result


def test_what_stands_beside_a_result_comes_back():
    result = malbp.solve(SHIRT, 20, max_machine_types=1, baseline=malbp.solve(SHIRT, 5), explain=True, time_limit=2)
    document = through_json(result)
    assert {"baseline", "without_rules"} <= document.keys()
    assert malbp.Result.from_dict(document, SHIRT).to_dict() == document


def test_stations_alone_make_a_result():
    result = malbp.Result.from_dict({"stations": [{"workers": 3, "tasks": list(range(1, 12))}]}, JACKSON)
    assert (result.status, result.cycle_time, result.lower_bound) == ("feasible", Fraction(46, 3), None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cycle_time_exact": "15"}, "not as stated"),
        ({"lower_bound_exact": "15"}, "said to be optimal"),
        ({"status": "infeasible"}, "yet it has stations"),
        ({"status": "great"}, "status"),
        ({"runtime": "long"}, "runtime"),
        ({"history": [[1]]}, "history"),
        ({"version": 99}, "upgrade"),
        ({"stations": [{"workers": 3, "tasks": ["1"]}]}, "is missing"),
    ],
)
def test_a_wrong_document_is_refused(change, message):
    with pytest.raises(malbp.InputError, match=message):
        malbp.Result.from_dict(malbp.solve(JACKSON).to_dict() | change, JACKSON)


@pytest.mark.parametrize("name", ["solution.json", "fewest.json"])
def test_a_released_solution_comes_back_whole(name):
    stored = json.loads((DATA / "a815b93" / name).read_text())
    back = malbp.Result.from_dict(stored, malbp.read(DATA / "a815b93/tasks.csv")).to_dict()
    assert all(back[field] == stored[field] for field in stored.keys() - {"version", "stations", "baseline"})


def test_a_results_station_has_its_load_and_pace():
    result = malbp.solve(JACKSON, 5)
    assert [station.load for station in result.stations] == list(result.loads)
    assert max(station.pace for station in result.stations) == result.cycle_time
    first = result.stations[0]
    assert malbp.Station(first.workers, first.tasks) == first


def test_rows_for_a_data_frame():
    result = malbp.solve(SHIRT, 7)
    assert pd.DataFrame(result.to_rows())["pace"].max() == pytest.approx(float(result.cycle_time))
    assert malbp.read(pd.DataFrame(SHIRT.to_rows())).tasks == SHIRT.tasks
    assert list(pd.DataFrame(malbp.sweep(JACKSON, [3, 4]).to_rows())["workers"]) == [3, 4]


def test_notebooks_show_values_with_their_text_as_text():
    line = malbp.Instance([malbp.Task("<b>", 3, name="<script>"), malbp.Task("B", 4, ["<b>"])], workers=2)
    wrong = malbp.Solution([malbp.Station(1, ["B"]), malbp.Station(1, ["<b>"])])
    result, bounds = malbp.solve(line), malbp.lower_bounds(line)
    shown = {
        line: "&lt;script&gt;",
        malbp.verify(line, wrong): "before its predecessor &#39;&lt;b&gt;",
        malbp.verify(line, result, optimal=True): "It is optimal",
        bounds: "longest task",
        bounds[0]: "total work",
    }
    for value, expected in shown.items():
        assert expected in value._repr_html_()
        assert "<b>" not in value._repr_html_()


def test_bounds_give_a_solutions_gap():
    line = malbp.Solution([malbp.Station(1, range(1, 12))])
    assert malbp.lower_bounds(JACKSON, workers=1, max_per_station=1, solution=line)[0].gap == 0
    with pytest.raises(malbp.InputError, match="has no gap"):
        malbp.lower_bounds(JACKSON, workers=2, solution=line)


def test_instances_and_models_are_saved(tmp_path):
    malbp.save(SHIRT, tmp_path / "shirt.xlsx")
    assert malbp.read(tmp_path / "shirt.xlsx").tasks == SHIRT.tasks
    malbp.export(JACKSON, tmp_path / "model.lp", workers=5)
    assert "binary" in (tmp_path / "model.lp").read_text()


FUNCTIONS = {
    "solve": malbp.solve,
    "verify": malbp.verify,
    "bounds": malbp.lower_bounds,
    "sweep": malbp.sweep,
    "export": malbp.export,
    "inspect": malbp.read,
    "compare": compare.run,
    "suite": compare.run_suite,
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_flag_has_its_keyword_argument(name):
    command = typer.main.get_command(make_app()).commands.get(name) or typer.main.get_command(make_compare_app())
    flags = {flag[2:].replace("-", "_") for option in command.params for flag in option.opts if flag.startswith("--")}
    functions = (FUNCTIONS[name], malbp.read, malbp.read_solution)
    keywords = {keyword for function in functions for keyword in inspect.signature(function).parameters}
    assert flags - keywords <= {
        "json",
        "output",
        "instance",
        "suite",
        *(["suite_sheet", "suite_column"] * (name == "compare")),
    }


def test_derived_data_of_one_name_is_kept_apart():
    from compare.results import comparison
    from malbp.schema import features
    from malbp.schema.question import Question

    question = Question(2, None, 1, max_stations=3)
    assert comparison._asked(question)[False]["given_workers"] == 2
    assert features._asked(question) == {"max_stations"}
