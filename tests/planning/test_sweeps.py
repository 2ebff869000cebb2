import json
from pathlib import Path

import pandas as pd

import malbp


def test_the_sweep_agrees_with_single_solves(cli):
    document = json.loads(cli("malbp sweep kilbridge --workers 26-33 --json -o s.html -o s.csv -o s.png")[1])
    line = malbp.read("kilbridge")
    for most, key in ((3, "results"), (1, "one_per_station")):
        expected = [str(malbp.solve(line, workers, max_per_station=most).cycle_time) for workers in range(26, 34)]
        assert [result["cycle_time_exact"] for result in document[key]] == expected
        assert all(malbp.verify(line, result) for result in document[key])
    assert document["no_gain"] == list(range(document["no_gain"][0], 34))
    assert document["results"][document["no_gain"][0] - 26]["cycle_time_exact"] == "55/3"
    assert list(pd.read_csv("s.csv")["workers"]) == list(range(26, 34))
    assert "one more gains nothing" in cli("malbp sweep kilbridge --workers 33")[1]
    assert cli("malbp sweep kilbridge --workers 30-10")[0] == 2


def test_a_sweep_calls_proven_only_what_is(cli):
    assert "proven" not in cli("malbp sweep shirt --workers 9-10 --solver hga")[1]
    Path("mine.py").write_text("def alone(problem, run): run.offer_line([(1, range(len(problem.times)))])")
    output = cli("malbp sweep tonge --workers 4-12 --solver mine.py:alone")[1]
    assert ("no gain found" in output, "gains nothing" in output, "All cycle times" in output) == (True, False, False)


def test_a_weak_solver_still_gives_a_curve_that_never_rises():
    line = malbp.read("tonge")
    swept = malbp.sweep(line, range(30, 60), solver="hga:population=2:generations=0")
    values, bounds = [r.cycle_time for r in swept.results], [r.lower_bound for r in swept.results]
    assert (values, bounds) == (sorted(values, reverse=True), sorted(bounds, reverse=True))
    assert all(malbp.verify(line, result) for result in (*swept.results, *swept.one_per_station))
