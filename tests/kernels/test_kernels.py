import ast
import errno
import json
import os
import subprocess
import sys

import platformdirs
import pytest
from paths import ROOT

from malbp.kernels import cache as kernel_cache
from malbp.kernels import folder as kernel_folder
from malbp.kernels import jit


def trace(*arguments, **environment):
    command = [sys.executable, str(ROOT / "tests/kernel_traces.py"), *arguments]
    return json.loads(subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.long
def test_every_kernel_gives_the_same_compiled_and_interpreted():
    compiled, interpreted = trace(NUMBA_DISABLE_JIT="0"), trace("--profile", NUMBA_DISABLE_JIT="1")
    assert compiled["traces"] == interpreted["traces"]
    kernels = {
        (str(path), node.name)
        for folder in ("malbp", "heuristics", "exact")
        for path in (kernel_folder._ROOT / folder).rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if {"kernel", "inner", "inlined"} & {ast.unparse(d) for d in getattr(node, "decorator_list", [])}
    }
    assert len(kernels) > 10
    assert kernels - set(map(tuple, interpreted["called"])) == set()
    assert all(
        any(str(kernel_folder._ROOT / folder) in path for folder in kernel_folder._KERNEL_FOLDERS)
        for path, _ in kernels
    )


@pytest.fixture
def sources(tmp_path, monkeypatch):
    (tmp_path / "heuristics").mkdir()
    monkeypatch.setattr(kernel_folder, "_ROOT", tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "heuristics"


def test_a_change_in_any_kernel_source_gives_a_new_cache(sources):
    (sources / "callee.py").write_text("old")
    before = kernel_folder.cache_folder.__wrapped__()
    (sources / "callee.py").write_text("new")
    assert kernel_folder.cache_folder.__wrapped__() != before


def test_an_unwritable_cache_is_passed_over(sources, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file where the folder should be")
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda _: tmp_path / "home")
    assert kernel_folder.cache_folder.__wrapped__().parent == tmp_path / "home"


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    for module in (kernel_cache, kernel_folder):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path)


def test_compiling_is_announced_once(own_cache, caplog):
    kernel_cache._announce.cache_clear()
    assert [jit.kernel(triple)(value) for value in (2, 0.5)] == [6, 1.5]
    assert [record.getMessage()[:21] for record in caplog.records] == ["Compiling the kernels"]


def triple(x):
    return 3 * x


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 4] ^= 1
    path.write_bytes(data)


DAMAGE = {
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:40]),
    "empty": lambda path: path.write_bytes(b""),
    "a folder": lambda path: path.unlink() or path.mkdir(),
    "a flipped bit": flip_a_bit,
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_mends_itself(tmp_path, own_cache, suffix, damage):
    def comes_from_the_cache():
        compiled = jit.kernel(triple)
        assert compiled(2) == 6
        return bool(compiled._dispatcher.stats.cache_hits)

    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]
    DAMAGE[damage](*tmp_path.glob(f"*.{suffix}"))
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]


def test_two_first_runs_at_once_never_load_each_others_code(tmp_path):
    ours, theirs = (kernel_cache._CheckedFiles(str(tmp_path), "triple", "stamp") for _ in range(2))
    save_index = ours._save_index

    def overtaken(index):
        """Both have found number 1 free. Their index is written last, and our code is."""
        save_index(index)
        theirs.flush()
        theirs.save("old processor", "plain code")

    ours._save_index = overtaken
    ours.save("new processor", "vector code")
    assert theirs.load("old processor") is None

    del ours._save_index
    theirs.save("old processor", "plain code")
    ours.save("new processor", "vector code")
    assert [theirs.load("old processor"), ours.load("new processor")] == ["plain code", "vector code"]


def test_a_kernel_runs_though_it_cannot_be_saved(tmp_path, own_cache, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert jit.kernel(triple)(2) == 6
    assert "cannot be saved" in caplog.text
    assert not list(tmp_path.glob("*.mark"))
