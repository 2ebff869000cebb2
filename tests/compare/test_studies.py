import errno
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest
from paths import ROOT
from waiting import SAVING_SIGNALS, end, start, wait_for

import compare
import malbp

COMPARE = [sys.executable, "-P", "-c", "from compare.__main__ import main; main()"]

# It logs each run that it starts, and waits while there is a file named after its seed.
LOGGING = """
import os, psutil, time
def solve(problem, run):
    with open({folder!r} + "/started", "a") as log:
        log.write(f"{{len(problem.times)}} {{run.seed}} {{run.threads}} {{psutil.Process().ppid()}}\\n")
    run.offer_line([(1, range(len(problem.times)))])
    while os.path.exists({folder!r} + f"/hold-{{run.seed}}") and not run.should_stop():
        time.sleep(0.01)
"""
STUDY = "--suite suite.csv --out out --solvers mine.py:solve --runs 4 --time-limit 600"


@pytest.fixture
def study(cli, tmp_path):
    Path("mine.py").write_text(LOGGING.format(folder=str(tmp_path)))
    Path("lines").mkdir()
    Path("lines/a.csv").write_text("id,time,predecessors\n1,4,\n2,5,1\n3,3,2\n")
    Path("suite.csv").write_text("instance,workers,cycle_time,lower,upper\njackson,3,,46/3,46/3\nlines/a.csv,2,,,\n")
    Path("started").touch()
    return cli


def started():
    return [tuple(map(int, line.split())) for line in Path("started").read_text().splitlines()]


def spawn(arguments):
    return start([*COMPARE, *arguments.split()], stdout=subprocess.DEVNULL)


def assert_each_run_once(count=8):
    table = pd.read_csv("out/results.csv")
    assert len(table) == len(table.drop_duplicates(["case", "solver", "seed"])) == count
    assert sorted(f"runs/{path.name}" for path in Path("out/runs").iterdir()) == sorted(table["run"])


def test_the_summary_and_its_reports(study):
    solvers = "native:runs=1,hga:population=2:generations=0,mine.py:solve"
    command = f"compare --suite suite.csv --out out --solvers {solvers} --runs 2 --max-per-station 1"
    status, output, _ = study(f"{command} --json -o out/r.html -o r.md -o r.tex -o r.csv")
    document = json.loads(output)
    native, _, mine = document["summary"]
    assert (status, document["consistent"], len(document["results"])) == (0, True, 10)
    assert (native["proven"], native["best_known_reached"], native["worst_gap"], native["losses"]) == (2, 2, 0, 0)
    assert (mine["runs"], mine["wins"], mine["ties"] + mine["losses"]) == (4, 0, 2)
    assert mine["worst_gap"] == pytest.approx(document["results"][3]["cycle_time"] / 16 - 1)
    assert "Performance profile" in Path("out/r.html").read_text(encoding="utf-8")
    assert_each_run_once(10)
    stored = json.loads(Path("out", pd.read_csv("out/results.csv")["run"][1]).read_text())
    assert (stored["parameters"]["mutation_rate"], stored["versions"]["malbp"]) == (0.2, malbp.__version__)
    assert malbp.verify(malbp.read(f"out/instances/{stored['run']['instance']}.json"), stored["solution"])
    assert json.loads(study(f"{command} --json")[1]) == document
    assert "Worst gap" in study(command)[1]


def test_a_skip_is_neither_slow_nor_a_loss(study):
    Path("suite.csv").write_text("instance,workers,cycle_time\njackson,3,\njackson,,46\n")
    output = study("compare --suite suite.csv --solvers hga,mine.py:solve --time-limit 600 -o a.json")[1]
    document = json.loads(Path("a.json").read_text())
    hga, mine = document["summary"]
    assert (hga["runs"], hga["skipped"], hga["ties"], hga["losses"], mine["wins"]) == (2, 1, 1, 0, 0)
    assert hga["shifted_geometric_mean_time"] == pytest.approx(document["results"][0]["runtime"])
    assert "Cross-validation passed on 1 of 2 cases" in output


def test_only_what_changed_is_run_again(study):
    def new_runs(flag=""):
        before, others = len(started()), re.sub(rf"{flag.split()[0]} \S+", "", STUDY) if flag else STUDY
        assert study(f"compare {others} {flag}")[0] == 0
        return len(started()) - before

    assert [new_runs(), new_runs(), new_runs("--runs 5"), new_runs("--seed 2")] == [8, 0, 2, 2]
    assert [new_runs("--time-limit 9"), new_runs("--threads 1"), new_runs("--max-per-station 2")] == [8, 8, 8]
    Path("lines/a.csv").write_text("id,time,predecessors\n1,4,\n2,5,1\n3,3,1\n")
    assert new_runs() == 4
    Path("mine.py").write_text(Path("mine.py").read_text() + "# changed")
    assert new_runs() == 8
    Path("out", pd.read_csv("out/results.csv")["run"][0]).write_text('{"format": "malbp-')
    assert new_runs() == 1


@pytest.mark.parametrize("ending", [*SAVING_SIGNALS, "SIGKILL"])
@pytest.mark.long
def test_a_study_that_is_cut_short_resumes(study, ending):
    status = 130 if ending != "SIGKILL" else 1 if sys.platform == "win32" else -9
    Path("hold-2").touch()
    process = spawn(STUDY)
    wait_for(lambda: len(started()) == 3 and len(list(Path("out/runs").glob("[!.]*"))) == 2, 120)
    end(process, ending)
    assert process.wait(60) == status
    Path("hold-2").unlink()
    assert study(f"compare {STUDY}")[0] == 0
    assert [seed for _, seed, _, _ in started()] == [0, 1, 2, 2, 3, 0, 1, 2, 3]
    assert_each_run_once()


def test_a_full_disk_loses_nothing(study, monkeypatch):
    def full_after_three(descriptor):
        if len(list(Path("out/runs").glob("[!.]*"))) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_after_three)
        status, _, errors = study(f"compare {STUDY}")
    assert (status, "no space left" in errors) == (2, True)
    assert "3 stored, 5 to make" in study(f"compare {STUDY}")[2]
    assert_each_run_once()


def test_two_commands_on_one_folder(study):
    assert [process.wait(120) for process in [spawn(STUDY), spawn(STUDY)]] == [0, 0]
    assert len(started()) == 8
    assert_each_run_once()


def test_jobs_run_at_once_and_share_the_threads(study, monkeypatch):
    monkeypatch.setattr("malbp.solving.settings.cores", lambda: 6)
    Path("hold-0").touch()
    assert study("compare --instance lines jackson --workers 2 --solvers mine.py:solve --jobs 2 --time-limit 1")[0] == 0
    assert sorted((tasks, threads) for tasks, _, threads, _ in started()) == [(3, 3), (11, 3)]


def test_bad_rows_are_all_reported_before_any_run(study):
    rows = ["jackson,3,,,", "absent.alb,3,,,", "jackson,0,,,", "jackson,3,9,,", "lines/a.csv,,,,", "jackson,3,,5,4"]
    Path("suite.csv").write_text("\n".join(["instance,workers,cycle_time,lower,upper", *rows]))
    status, _, errors = study(f"compare {STUDY}")
    assert (status, re.findall(r"- row (\d)", errors), started()) == (2, list("34567"), [])
    assert not Path("out").exists()


@pytest.mark.parametrize(("values", "message"), [("16,16", "below the suite's lower"), ("15,15", "suite's upper")])
def test_results_are_held_against_the_suites_values(study, values, message):
    Path("suite.csv").write_text(f"instance,workers,lower,upper\njackson,3,{values}\n")
    status, output, _ = study("compare --suite suite.csv --solvers native")
    assert (status, message in output) == (1, True)


def test_someone_elses_folder_is_left_alone(study):
    Path("out").mkdir()
    Path("out/results.csv").write_text("mine")
    assert (study(f"compare {STUDY}")[0], Path("out/results.csv").read_text()) == (2, "mine")


def test_a_stored_folder_of_version_1_resumes_whole(cli):
    shutil.copytree(ROOT / "tests/data/results-v1", "out")
    status, output, errors = cli(
        "compare --solvers native,hga:population=4 --out out --json --instance", ROOT / "tests/data/instance-v1.json"
    )
    assert (status, "2 stored, 0 to make" in errors) == (0, True)
    assert [result["cycle_time_exact"] for result in json.loads(output)["results"]] == ["85/6"] * 2


def test_an_installed_solver_is_run_anew_once_it_has_changed(cli, plug_ins, monkeypatch):
    monkeypatch.delitem(sys.modules, "misbehaving", raising=False)  # which another test may have imported elsewhere

    def stored():
        return "1 stored, 0 to make" in cli("compare --instance jackson --solvers honest --out out")[2]

    assert [stored(), stored()] == [False, True]
    with Path("site/misbehaving.py").open("a") as source:
        source.write("\nCHANGED = True\n")
    assert not stored()


@pytest.mark.long
def test_the_papers_protocol():
    ran = compare.run_suite("paper", time_limit=0.05)
    assert (ran.consistent, ran.planned) == (True, 5 * (9 * 10 + 3))
    assert [standing.runs for standing in ran.summary] == [50] * 9 + [5] * 3
    assert [standing.solver for standing in ran.summary[-3:]] == ["minlp", "cpsat", "priority"]


def test_a_solver_that_its_file_lacks(cli):
    Path("mine.py").write_text("def shuffle(problem, run): pass")
    assert cli("compare --instance jackson --solvers mine.py:shufle")[0] == 2


def test_a_false_proof_by_the_first_release_is_made_again(cli):
    shutil.copytree(ROOT / "tests/data/false-proof-v1", "out")
    command = "compare --workers 6 --max-per-station 2 --solvers cpsat --out out --json --instance"
    _, output, errors = cli(command, ROOT / "tests/data/tables/six-decimals.csv")
    assert (json.loads(output)["results"][0]["cycle_time"], "false proof" in errors) == (1043.5676855, True)
    assert "1 stored" in cli(command, ROOT / "tests/data/tables/six-decimals.csv")[2]


@pytest.fixture
def cluster(tmp_path):
    """The documented commands, on free ports: the scheduler's address, and it and two workers as processes."""
    pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    page = (
        (ROOT / "docs/guides/comparing.md").read_text(encoding="utf-8").replace("8786", str(port)).replace("8787", "0")
    )
    scheduler, worker = (line.partition("#")[0].split() for line in re.findall(r"^dask .*", page, re.M))
    (elsewhere := tmp_path / "elsewhere").mkdir()
    processes = [
        psutil.Popen([sys.executable, "-m", *command], cwd=elsewhere, stderr=subprocess.DEVNULL)
        for command in ([*scheduler, "--port", str(port)], [*worker, "--no-nanny"], [*worker, "--no-nanny"])
    ]
    wait_for(lambda: any(port == link.laddr.port for link in processes[0].net_connections()))
    yield f"tcp://127.0.0.1:{port}", processes
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
        process.wait()


@pytest.mark.long
def test_a_cluster_that_loses_a_worker(study, cluster):
    address, processes = cluster
    Path("hold-1").touch()
    command = spawn(f"{STUDY} --scheduler {address}")
    try:
        wait_for(lambda: any(seed == 1 for _, seed, _, _ in started()), 120)
        [victim] = [p for p in processes if p.pid == next(pid for _, seed, _, pid in started() if seed == 1)]
        victim.kill()
        victim.wait()
        Path("hold-1").unlink()
        assert command.wait(180) == 0
    finally:
        command.kill()
    assert len(started()) > 8
    assert_each_run_once()
    assert set(pd.read_csv("out/results.csv")["status"]) <= {"optimal", "feasible"}


@pytest.mark.long
@pytest.mark.parametrize(("ending", "finished"), [("kill", 2), ("terminate", 2), ("kill", 0)])
def test_a_lost_scheduler_is_one_message_and_loses_no_run(study, cluster, ending, finished):
    address, (scheduler, *_) = cluster
    for seed in range(finished, 4):
        Path(f"hold-{seed}").touch()
    flags = f"--instance jackson --solvers mine.py:solve --runs 4 --out out -o saved.json --scheduler {address}"
    command = subprocess.Popen([*COMPARE, *flags.split()], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    try:
        wait_for(lambda: started() and len(list(Path("out/runs").glob("[!.]*"))) == finished, 120)
        getattr(scheduler, ending)()
        errors = command.communicate(timeout=120)[1]
    finally:
        command.kill()
    assert (command.returncode, "Traceback" in errors, "distributed" in errors) == (2, False, False)
    assert errors.splitlines()[-1].startswith(f"Error: the scheduler at {address} no longer answers")
    assert len(pd.read_csv("out/results.csv")) == finished
    assert (len(compare.load("saved.json").results) if finished else Path("saved.json").exists()) == finished


@pytest.mark.long
def test_a_cluster_keeps_nothing_of_a_study(cli, cluster, tmp_path):
    address, processes = cluster
    Path("mine.py").write_text("import malbp, helper\ndef solve(problem, run): raise malbp.Skip(helper.WORD)")
    for word in ("old", "newer"):
        Path("helper.py").write_text(f"WORD = {word!r}")
        ran = compare.run_suite([malbp.read("jackson")], solvers=f"{tmp_path}/mine.py:solve", runs=4, scheduler=address)
        assert {result.reason for result in ran.results} == {word}

    def is_a_solver(child):
        with suppress(psutil.NoSuchProcess):
            return "compare.running.server" in child.cmdline()

    wait_for(lambda: not any(is_a_solver(child) for process in processes for child in process.children()))
    listening = {c.laddr.ip for process in processes for c in process.net_connections() if c.status == "LISTEN"}
    assert listening == {"127.0.0.1"}

    def patient(problem, run):
        run.offer_line([(1, [0]), (1, [1, 2])])
        while not run.should_stop():
            time.sleep(0.01)

    line = malbp.Instance.from_times([3, 3, 2], [(1, 2), (2, 3)], workers=2, max_per_station=1)
    ran = compare.run(line, solvers=[patient, "cpsat"], scheduler=address, stop_at_optimum=True, time_limit=600)
    assert [result.stopped_at_optimum for result in ran.results] == [True, False]
