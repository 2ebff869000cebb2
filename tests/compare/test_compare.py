import json
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from waiting import SAVING_SIGNALS, end, has_ended, start, wait_for

import compare
import malbp
from malbp.basics import processes
from malbp.solving import registry

pytestmark = pytest.mark.usefixtures("plug_ins")


def all_ended(folder):
    return all(has_ended(int(pid)) for pid in (folder / "pids").read_text().split())


def test_all_solvers_side_by_side(cli):
    status, output, errors = cli("compare --instance mitchell --time-limit 3600 --json -o saved.json")
    document = json.loads(output)
    assert (status, document["consistent"], document["best_bound_exact"]) == (0, True, "35/2")
    assert [result["solver"] for result in document["results"]] == list(registry.COMPARED_SOLVERS)
    assert all(malbp.verify(malbp.read("mitchell"), result) for result in document["results"])
    assert document == json.loads(Path("saved.json").read_text())
    assert "cpsat: optimal, incumbent 17.5, bound 17.5" in errors


def test_the_table_of_several_runs(cli):
    status, output, _ = cli("compare --instance tonge --solvers hga:generations=2,honest --runs 3")
    assert status == 0
    assert all(word in output for word in ("Best", "Average", "Worst", "Mean time", "Best line, by hga", "passed"))
    assert "chatter" not in output


def test_no_run_pays_for_collecting_the_imports():
    comparison = compare.run(malbp.read("jackson"), solvers=["watches_the_collector"], runs=2)
    assert [(result.status, result.reason) for result in comparison.results] == [("optimal", None)] * 2


def test_runs_take_consecutive_seeds():
    line = malbp.read("tonge")
    comparison = compare.run(line, solvers=["hga:generations=2"], runs=3, seed=5)
    expected = [malbp.solve(line, solver="hga:generations=2", seed=seed).cycle_time for seed in (5, 6, 7)]
    assert [result.cycle_time for result in comparison.results] == expected
    [summary] = comparison.to_dict()["summary"]
    assert (summary["best"], summary["average"], summary["worst"]) == pytest.approx(
        (min(expected), sum(expected) / 3, max(expected))
    )


@pytest.mark.parametrize(
    ("liar", "message"),
    [
        ("false_optimum", "the proven optima disagree"),
        ("false_bound", "false_bound claims a lower bound of 46, but cpsat has a verified line"),
        ("bound_above_own_line", "exceeds its own line"),
        ("drops_a_task", "task '1' is missing"),
        ("reverses_precedence", "before its predecessor"),
        ("malformed", "malformed"),
        ("tampers", "the line of tampers fails the verifier"),
    ],
)
def test_a_solver_that_lies_is_caught(cli, liar, message):
    status, output, _ = cli(f"compare --instance jackson --workers 4 --solvers {liar},cpsat")
    assert status == 1
    assert "CONTRADICTION" in output
    assert message in output.partition("CONTRADICTION")[2]


def test_failing_solvers_keep_their_lines_and_do_not_stop_the_others(cli, tmp_path):
    status, output, _ = cli(
        "compare --instance jackson --solvers raises,crashes,hangs,absent,honest --time-limit 0.3 --json"
    )
    raises, crashes, hangs, absent, honest = json.loads(output)["results"]
    assert status == 0
    assert raises["stations"] == crashes["stations"] == hangs["stations"] == honest["stations"] != []
    assert (raises["status"], crashes["status"], absent["status"]) == ("error",) * 3
    assert "oops" in raises["reason"]
    assert "crashed" in crashes["reason"]
    assert "overran" in hangs["reason"]
    assert "no_such_module" in absent["reason"]
    wait_for(lambda: all_ended(tmp_path))


@pytest.mark.parametrize("ending", [*SAVING_SIGNALS, "SIGKILL"])
@pytest.mark.long
def test_no_process_is_left_behind(tmp_path, ending):
    command = [sys.executable, "-P", "-c", "from compare.__main__ import main; main()"]
    process = start(
        [*command, "--instance", "tonge", "--solvers", "honest,hangs,hga", "--time-limit", "3600"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        text=True,
    )
    wait_for((tmp_path / "pids").exists)
    end(process, ending)
    output, _ = process.communicate(timeout=60)
    wait_for(lambda: all_ended(tmp_path))
    if ending != "SIGKILL":
        saved = json.loads((tmp_path / "compare-interrupted.json").read_text())
        assert (process.returncode, "Best line" in output) == (130, True)
        assert [bool(result["stations"]) for result in saved["results"]] == [True, True]


def test_ctrl_c_in_solve_returns_the_best_so_far(cli):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    status, output, _ = cli("malbp solve tonge --solver waits --json -o best.json")
    assert (status, json.loads(output)["interrupted"]) == (130, True)
    assert malbp.verify(malbp.read("tonge"), malbp.read_solution("best.json"))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_solve_raises_on_a_false_claim():
    with pytest.raises(malbp.SolverError, match="fails the verifier") as caught:
        malbp.solve(malbp.read("jackson"), solver="drops_a_task")
    assert caught.value.result.stations == ()


def test_a_solver_is_stopped_at_the_memory_limit():
    [result] = compare.run(malbp.read("tonge"), solvers="hoards", memory_limit=200).results
    assert (result.status, result.reason) == ("feasible", "it stopped at the memory limit of 200 MB")
    assert result.peak_memory > 150e6


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no poll")
def test_solvers_run_where_poll_returns_at_once(tmp_path):
    """As on macOS."""
    (tmp_path / "site/sitecustomize.py").write_text(
        "import select, types\n"
        "select.poll = lambda: types.SimpleNamespace(register=lambda *_: None, poll=lambda *_: [])\n"
    )
    assert compare.run(malbp.read("jackson"), solvers="honest").results[0].stations


def test_on_windows_a_solver_gets_no_ctrl_c_and_is_still_ended(monkeypatch):
    popen, flags = subprocess.Popen, []

    def windows_popen(command, creationflags=0, start_new_session=False, **keywords):
        flags.append(creationflags)
        return popen(command, **keywords)

    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform="win32", executable=sys.executable))
    monkeypatch.setattr(subprocess, "Popen", windows_popen)
    code = "import subprocess as s, sys; p = s.Popen([sys.executable, '-c', 'import time; time.sleep(300)'])"
    child = processes.Child(
        [sys.executable, "-c", f"{code}; print(p.pid, flush=True); p.wait()"], stdout=subprocess.PIPE
    )
    with child.process.stdout as output:
        grandchild = int(output.readline())
    child.end()
    assert flags == [0x200, 0x200]
    wait_for(lambda: has_ended(grandchild))


@pytest.mark.parametrize(
    ("arguments", "status", "verdict"),
    [
        ("--cycle-time 9 --solvers hga", 1, "Nothing was cross-validated: no solver gave a line."),
        ("--cycle-time 1 --solvers hga,honest", 1, "Nothing was cross-validated: no solver gave a line."),
        ("--solvers honest,absent", 0, "Nothing was cross-validated: the one line is verified, but"),
        ("--workers 5 --solvers honest,hga", 0, "passed: all 2 lines are verified, and no bound exceeds a line."),
    ],
)
def test_the_verdict_says_what_was_checked(cli, arguments, status, verdict):
    ended, output, _ = cli(f"compare --instance jackson {arguments} -o a.html -o a.md -o a.json")
    assert ended == status
    assert all(verdict in text for text in (output, *(Path(p).read_text("utf-8") for p in ("a.html", "a.md"))))
    assert json.loads(Path("a.json").read_text())["cross_validated"] == ("passed" in verdict)
