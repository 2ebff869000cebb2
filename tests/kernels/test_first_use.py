"""What happens while kernels are not compiled. Most tests use a toy kit, which compiles in a moment."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lines import random_case, random_mixed_case, random_ruled_case
from numbered_lines import numbered_case
from waiting import has_ended, wait_for

import malbp
from malbp import Instance
from malbp.basics import clock
from malbp.kernels import compiler, folder, jit, waiting

TOY = """
import os, time
from pathlib import Path
from malbp.kernels.jit import kernel

@kernel
def double(x):
    return 2 * x

def rehearse():
    Path(__file__).with_name(f"began-{os.getpid()}").touch()
    while Path(__file__).with_name("hold").exists():
        time.sleep(0.02)
    double(1)
"""
USE_THE_TOY = """
import contextlib, sys, psutil, toy
from malbp.kernels import waiting
waiting.PATIENCE = float(sys.argv[2])
with waiting.in_a_command() if sys.argv[1] == "command" else contextlib.nullcontext(), waiting.needing(["toy"]):
    print(toy.double(4), "numba" in sys.modules, len(psutil.Process().children()))
"""


class Toy:
    def __init__(self, path):
        self.site, self.cache = path / "site", path / "cache"
        (info := self.site / "malbp-0.dist-info").mkdir(parents=True)  # it hides our own kits
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: malbp\nVersion: 0\n")
        (info / "entry_points.txt").write_text("[malbp.kernels]\ntoy = toy:rehearse\n")
        (self.site / "toy.py").write_text(TOY)
        self.hold = self.site / "hold"
        self.environment = os.environ | {"PYTHONPATH": str(self.site), "NUMBA_CACHE_DIR": str(self.cache)}

    def start(self, kind, patience):
        command = [sys.executable, "-P", "-c", USE_THE_TOY, kind, str(patience)]
        return subprocess.Popen(command, env=self.environment, stdout=-1, stderr=-1, text=True)

    def run(self, kind, patience):
        printed, said = self.start(kind, patience).communicate(timeout=200)
        assert "Traceback" not in said
        return printed.split(), said

    def workers(self):
        pids = (int(path.name.removeprefix("began-")) for path in self.site.glob("began-*"))
        return [pid for pid in pids if not has_ended(pid)]


@pytest.fixture
def toy(tmp_path):
    yield (toy := Toy(tmp_path))
    toy.hold.unlink(missing_ok=True)


def test_a_library_call_interprets_or_waits_and_leaves_nothing_running(toy):
    printed, said = toy.run("library", 60)
    assert (printed, "run in the interpreter" in said) == (["8", "False", "0"], True)
    printed, said = toy.run("library", 0)
    assert (printed, "Compiling" in said, toy.workers()) == (["8", "True", "0"], True, [])
    assert toy.run("library", 60) == (["8", "True", "0"], "")


def test_commands_leave_one_compile_which_they_name_and_which_ends_by_itself(toy):
    toy.hold.touch()
    at_once = [toy.start("command", 60) for _ in range(2)]
    printed, said = zip(*(process.communicate(timeout=200) for process in at_once), strict=True)
    assert [line.split()[:2] for line in printed] == [["8", "False"]] * 2
    assert "in the background" in "".join(said)
    wait_for(toy.workers)
    assert toy.run("command", 60) == (["8", "False", "0"], "")
    toy.hold.unlink()
    wait_for(lambda: not toy.workers())
    assert len(list(toy.site.glob("began-*"))) == 1
    assert toy.run("command", 60) == (["8", "True", "0"], "")


@pytest.mark.parametrize("ending", ["a kill", "a timed run", "no folder"])
def test_a_compile_that_is_ended_is_taken_up_again(toy, ending):
    toy.hold.touch()
    toy.run("command", 60)
    wait_for(toy.workers)
    if ending == "a kill":
        psutil.Process(*toy.workers()).kill()
    elif ending == "a timed run":
        code = "from compare.running import server; server._clear_the_way()"
        subprocess.run([sys.executable, "-P", "-c", code], env=toy.environment, check=True)
    else:
        shutil.rmtree(toy.cache, ignore_errors=True)
    wait_for(lambda: not toy.workers())
    assert "in the background" in toy.run("command", 60)[1]
    wait_for(toy.workers)
    shutil.rmtree(toy.cache, ignore_errors=True)


def test_the_workers_end_with_a_program_that_is_killed(toy):
    toy.hold.touch()
    with toy.start("library", 0) as program:
        wait_for(toy.workers)
        time.sleep(0.3)  # for the guards of any others
        program.kill()
    wait_for(lambda: not toy.workers())


def test_with_nowhere_to_write_the_kernels_are_compiled_in_place(monkeypatch, caplog):
    from malbp.kernels import cache

    for module in (folder, cache):
        monkeypatch.setattr(module, "cache_folder", lambda: None)
    monkeypatch.setattr(waiting, "PATIENCE", 0)
    monkeypatch.setattr(subprocess, "Popen", None)
    cache._announce.cache_clear()
    with waiting.in_a_command(), waiting.needing(["nowhere"]):
        assert (triple := jit.kernel(lambda x: 3 * x))(2) == 6
    assert (len(triple._dispatcher.signatures), "Set NUMBA_CACHE_DIR" in caplog.text) == (1, True)


class Cold:
    """Makes this process forget its kernels. They come back when they are waited for."""

    def __init__(self, monkeypatch, patience):
        self.interpreted = self.waits = 0
        self.while_waiting = lambda should_stop: None
        self.is_ready = False
        interpret = jit._Kernel._interpret

        def counting(kernel, arguments):
            self.interpreted += 1
            if self.interpreted >= patience:
                waiting._Process.interpreted = 1e12
            return interpret(kernel, arguments)

        for name, module in list(sys.modules.items()):
            for value in vars(module).values() if name.startswith(("malbp", "exact", "heuristics")) else ():
                if isinstance(value, jit._Kernel):
                    monkeypatch.setattr(value, "_loaded", set())
        monkeypatch.setattr(jit._Kernel, "_interpret", counting)
        monkeypatch.setattr(waiting, "PATIENCE", 1e9)
        monkeypatch.setattr(waiting._Process, "interpreted", 0.0)
        monkeypatch.setattr(folder, "is_marked", lambda _: self.is_ready)
        monkeypatch.setattr(compiler, "compile_now", self.compile_now)

    def compile_now(self, kits, should_stop):
        self.waits += 1
        self.while_waiting(should_stop)
        self.is_ready = not should_stop()
        return self.is_ready


def essence(result):
    return result.status, result.stations, result.lower_bound, result.bound_basis


@given(
    st.sampled_from([random_case, random_ruled_case, random_mixed_case, numbered_case]),
    st.integers(0, 10**6),
    st.sampled_from([1, 3, 6, 10**9]),
)
def test_the_line_is_the_same_whenever_the_kernels_come(make, seed, calls):
    instance, question = make(seed, 9)
    warm = malbp.solve(instance, **question, seed=seed, threads=1)
    with pytest.MonkeyPatch.context() as monkeypatch:
        Cold(monkeypatch, calls)
        assert essence(malbp.solve(instance, **question, seed=seed, threads=1)) == essence(warm)


@pytest.mark.parametrize("solver", ["native", "hga:generations=5"])
def test_an_everyday_line_waits_for_nothing(monkeypatch, solver):
    warm = malbp.solve(line := malbp.read("kettle"), 12, solver=solver, threads=1, explain=True)
    cold = Cold(monkeypatch, 10**9)
    assert essence(malbp.solve(line, 12, solver=solver, threads=1, explain=True)) == essence(warm)
    assert (cold.interpreted > 0, cold.waits) == (True, 0)


LARGE = Instance.from_times([7 + task * task % 31 for task in range(500)], [(at, at + 9) for at in range(1, 480)])


@pytest.mark.parametrize(("line", "workers", "calls"), [(LARGE, 100, 10**9), (malbp.read("tonge"), 35, 12)])
def test_a_line_comes_first_and_neither_the_interpreter_nor_the_wait_is_timed(monkeypatch, line, workers, calls):
    warm, lines, seen, hours = malbp.solve(line, workers, threads=1), [], [], []
    cold, real = Cold(monkeypatch, calls), time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: real() + 3600 * (cold.interpreted + len(hours)))
    monkeypatch.setattr(clock._CLOCK, "_state", clock._CLOCK._state)  # so that it is put back
    cold.while_waiting = lambda _: (seen.append(bool(lines)), hours.append(1))
    result = malbp.solve(line, workers, threads=1, on_improvement=lines.append)
    assert (essence(result), seen, result.runtime < 3600) == (essence(warm), [True], True)


@pytest.mark.parametrize(("line", "calls"), [(LARGE, 10**9), (malbp.read("tonge"), 1)])
def test_ctrl_c_ends_the_wait_with_a_line(monkeypatch, line, calls):
    malbp.solve(line, 35)
    cold = Cold(monkeypatch, calls)
    cold.while_waiting = lambda _: signal.raise_signal(signal.SIGINT)
    result = malbp.solve(line, 35)
    assert (result.interrupted, malbp.verify(line, result).valid, cold.waits) == (True, True, 1)


def test_a_command_on_a_small_line_does_without_numba_though_the_kernels_are_compiled():
    waiting.load("plain")
    program = """
import sys, malbp
from malbp.kernels import waiting
waiting._BRIEFLY = float(sys.argv[1])
with waiting.in_a_command():
    print(malbp.solve(malbp.read("kettle"), workers=12, explain=True).stations, "numba" in sys.modules)
"""
    brief, at_once = (
        subprocess.check_output([sys.executable, "-c", program, seconds], text=True) for seconds in ("60", "0")
    )
    assert brief.endswith("False\n") and at_once == brief.replace("False\n", "True\n")


def test_a_timed_run_interprets_nothing(monkeypatch):
    from malbp.schema.asking import ask
    from malbp.solving import harness, registry
    from malbp.solving.settings import to_settings

    line, settings = malbp.read("shirt"), to_settings(10, 0, 1, None)
    malbp.solve(line, 20)
    cold = Cold(monkeypatch, 10**9)
    question = ask(line, {"workers": 20, "max_stations": 9})
    referee, solver = harness.prepare(line, question, registry.choose("native"), settings, when_warm=bool)
    assert (cold.waits, harness.execute(referee, solver).status, cold.interpreted) == (1, "optimal", 0)


def test_the_kits_have_every_kernel_with_the_types_that_it_gets(monkeypatch):
    from malbp.kernels import cache

    assert folder.is_marked(compiler.EVERYTHING)
    monkeypatch.setattr(cache, "_before_compiling", lambda: pytest.fail("a kernel was in no kit"))
    for seed in range(8):
        for make in (random_case, random_ruled_case, random_mixed_case, numbered_case):
            instance, question = make(seed, 12)
            assert malbp.solve(instance, **question).status in ("optimal", "infeasible")
    assert malbp.lower_bounds(malbp.read("shirt"), workers=20)


@pytest.mark.long
def test_a_hard_line_on_an_empty_cache_goes_on_at_full_speed(tmp_path):
    malbp.save(LARGE, line := tmp_path / "line.json")
    command = [sys.executable, "-P", "-m", "malbp", "solve", line, "--workers", "100", "--threads", "1"]
    command += ["--time-limit", "4", "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    try:
        cold = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    finally:
        shutil.rmtree(tmp_path / "cache", ignore_errors=True)
    assert cold.stderr.index("incumbent") < cold.stderr.index("Compiling the kernels")
    assert json.loads(cold.stdout)["stations"] == json.loads(subprocess.check_output(command))["stations"]
