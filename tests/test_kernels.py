import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from heuristics import jit


def trace(*arguments, **environment):
    command = [sys.executable, str(Path(__file__).with_name("kernel_traces.py")), *arguments]
    return json.loads(subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True).stdout)


def test_every_kernel_gives_the_same_compiled_and_interpreted():
    compiled, interpreted = trace(NUMBA_DISABLE_JIT="0"), trace("--profile", NUMBA_DISABLE_JIT="1")
    assert compiled["traces"] == interpreted["traces"]
    kernels = {
        (str(path), node.name)
        for folder in ("heuristics", "exact")
        for path in (jit._ROOT / folder).rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if {"kernel", "inner", "inlined"} & {ast.unparse(d) for d in getattr(node, "decorator_list", [])}
    }
    assert len(kernels) > 10
    assert kernels - set(map(tuple, interpreted["called"])) == set()
    assert all(any(str(jit._ROOT / folder) in path for folder in jit._KERNEL_FOLDERS) for path, _ in kernels)


@pytest.fixture
def sources(tmp_path, monkeypatch):
    (tmp_path / "heuristics").mkdir()
    monkeypatch.setattr(jit, "_ROOT", tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "heuristics"


def test_a_change_in_any_kernel_source_gives_a_new_cache(sources):
    (sources / "callee.py").write_text("old")
    before = jit.cache_folder.__wrapped__()
    (sources / "callee.py").write_text("new")
    assert jit.cache_folder.__wrapped__() != before


def test_an_unwritable_cache_is_passed_over(sources, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file where the folder should be")
    monkeypatch.setattr(jit.platformdirs, "user_cache_path", lambda _: tmp_path / "home")
    assert jit.cache_folder.__wrapped__().startswith(str(tmp_path / "home"))


def test_compiling_is_announced_once(caplog):
    double = jit.inner(lambda x: 2 * x)
    for _ in range(2):
        with jit.announcing("a test"):
            assert double(2) == 4
    assert [record.getMessage()[:31] for record in caplog.records] == ["Compiling the kernels of a test"]
