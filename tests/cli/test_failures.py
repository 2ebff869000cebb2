"""A full disk, a closed pipe, a file held open and an early Ctrl-C: one message, and nothing else is lost."""

import csv
import errno
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from waiting import sends_a_signal

import malbp
from malbp.formats import spreadsheets
from malbp.formats.grids import delimited

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limits on a process's resources")


def command(arguments, folder, before="", **keywords):
    name, *rest = arguments.split()
    code = f"{before}\nfrom {name}.__main__ import main; main()"
    keywords = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | keywords
    return subprocess.run([sys.executable, "-P", "-c", code, *rest], cwd=folder, text=True, **keywords)


@posix_only
def test_a_full_disk_fails_each_file_by_itself(tmp_path):
    (tmp_path / "a.pdf").write_text("as it was")
    small_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
    outputs = "-o a.pdf -o a.xlsx -o a.png -o a.svg -o a.html -o a.json"
    ran = command(f"malbp solve jackson --solver cpsat {outputs}", tmp_path, small_disk)
    assert (ran.returncode, ran.stderr.count("cannot be written"), "Traceback" in ran.stderr) == (2, 5, False)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "a.pdf"]
    assert (tmp_path / "a.pdf").read_text() == "as it was"


@pytest.mark.parametrize(
    "error", [MemoryError(), OSError(errno.ENOMEM, "no"), ImportError("a.so: failed to map segment from shared object")]
)
def test_too_little_memory_for_one_file_loses_no_other(cli, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("malbp.reports.drawing.canvas.make_axes", fail)
    status, _, errors = cli("malbp solve jackson -o a.png -o a.json")
    assert (status, "a.png: there is not enough memory" in errors, Path("a.json").exists()) == (2, True, True)


TERMINATED = """
import os, signal, time
def solve(problem, run):
    run.offer_line([(1, range(len(problem.times)))])
    for _ in range(2):
        os.killpg(os.getpgid(int(os.environ["COMMAND"])), signal.SIGTERM)
        os.kill(os.getpid(), signal.SIGTERM)
    while not run.should_stop():
        time.sleep(0.01)
"""


@sends_a_signal
@pytest.mark.parametrize("words", ["malbp solve tonge --solver", "compare --instance tonge --solvers"])
def test_a_job_that_a_cluster_ends_saves_its_line(tmp_path, words):
    """It runs in the background, where Ctrl-C is ignored, and each of its processes gets SIGTERM twice."""
    (tmp_path / "mine.py").write_text(TERMINATED)
    before = "import os, signal; signal.signal(2, signal.SIG_IGN); os.environ['COMMAND'] = str(os.getpid())"
    ran = command(f"{words} mine.py:solve -o best.json", tmp_path, before, start_new_session=True)
    assert (ran.returncode, "Traceback" in ran.stderr) == (130, False), ran.stderr
    saved = json.loads((tmp_path / "best.json").read_text())
    [result] = saved.get("results", [saved])
    assert (result["interrupted"], result["status"]) == (True, "feasible")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", ["inspect jackson -o a.json", "inspect jackson --json -o a.json", "--help"])
def test_a_full_standard_output(tmp_path, arguments):
    with Path("/dev/full").open("w") as full:
        ran = command(f"malbp {arguments}", tmp_path, stdout=full)
    assert (ran.returncode, ran.stderr.splitlines()[-1][:40]) == (2, "Error: standard output cannot be written")
    assert ((tmp_path / "a.json").exists(), "Traceback" in ran.stderr) == ("-o" in arguments, False)


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
@pytest.mark.parametrize("flag", ["", "--json"])
def test_a_closed_pipe_is_no_error(cli, monkeypatch, code, flag):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr(sys, "stdout", Closed())
    assert cli(f"malbp inspect jackson {flag} -o a.json") == (0, "", "Saved a.json\n")


@pytest.fixture
def held(monkeypatch):
    """The names of the files that are open in Excel, which Windows does not let be replaced."""
    names, replace = set(), os.replace

    def as_on_windows(source, target):
        if Path(target).name in names:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    return names


def test_a_file_that_is_open_in_excel_is_refused_before_the_solve(cli, held):
    Path("plan.xlsx").write_text("open")
    held.add("plan.xlsx")
    status, output, errors = cli("malbp solve jackson -o plan.xlsx")
    assert (status, output, "plan.xlsx: it cannot be replaced, as it is open" in errors) == (2, "", True)


def test_a_file_that_is_opened_during_the_solve_is_saved_beside_it(cli, held):
    held.add("plan.xlsx")
    Path("mine.py").write_text("def solve(p, run): open('plan.xlsx', 'w').close(); run.offer_line([(3, range(11))])")
    status, _, errors = cli("malbp solve jackson --solver mine.py:solve -o plan.xlsx -o plan.json")
    assert (status, "saved as plan-2.xlsx" in errors) == (2, True)
    assert all(malbp.verify(malbp.read("jackson"), malbp.read_solution(p)) for p in ("plan-2.xlsx", "plan.json"))


@pytest.mark.parametrize(
    ("arguments", "module"),
    [
        ("malbp solve jackson", "fractions"),
        ("compare --instance jackson", "fractions"),
        ("malbp solve jackson", "typer"),
        ("malbp solve jackson", "numpy"),
        ("malbp sweep jackson --workers 2-9", "numpy"),
    ],
)
def test_ctrl_c_while_loading(tmp_path, arguments, module):
    press = f"e == 'import' and a[0] == {module!r} and signal.raise_signal({int(signal.SIGINT)})"
    before = (
        f"import os, signal, sys; signal.signal(2, signal.default_int_handler); sys.addaudithook(lambda e, a: {press})"
    )
    ran = command(arguments, tmp_path, before)
    assert (ran.returncode, ran.stderr, "proven" in ran.stdout) == (130, "", False)


@given(st.text("x;|\t\n\r \"'=+-@,", max_size=8))
def test_no_separator_makes_a_formula_of_a_name(name):
    text = spreadsheets.to_bytes(".csv", {"": [["id", "name"], ["a", name]]}).decode()
    for separator in ",;\t|":
        cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
        assert not any(cell.lstrip(' "').startswith(tuple("=+-@")) for cell in cells)
    if "\r" not in name:
        assert delimited.read_grid(text, ",").rows[1].filled == list(filter(None, ["a", name.strip()]))


@pytest.mark.parametrize("damage", ["", '{"format": "malbp-res', "[]", "\0" * 40, None])
@pytest.mark.long
def test_a_damaged_result_folder_mends_itself(cli, damage):
    study = "compare --instance jackson --solvers hga --out out"
    assert cli(study)[0] == 0
    for path in (Path("out/malbp-results.json"), *Path("out/instances").iterdir()):
        path.unlink() if damage is None else path.write_text(damage)
    status, _, errors = cli(study)
    assert (status, "1 stored, 0 to make" in errors) == (0, True)
    assert json.loads(Path("out/malbp-results.json").read_text()) == {"format": "malbp-results", "version": 1}
    assert malbp.read(*Path("out/instances").iterdir()).tasks == malbp.read("jackson").tasks


def test_a_newer_result_folder_is_left_alone(cli):
    Path("out").mkdir()
    Path("out/malbp-results.json").write_text('{"format": "malbp-results", "version": 2}')
    status, _, errors = cli("compare --instance jackson --solvers hga --out out")
    assert (status, "upgrade malbp" in errors) == (2, True)
