"""Whole commands, on an empty cache of compiled kernels and on a full one."""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path

from common import print_table

_Environment = dict[str, str]
_COMPARE = "compare --instance kilbridge --time-limit 3600"
_KETTLE = "malbp solve kettle --workers 12"
_NUMBA = 'python -c "import numba"'
_ALL_OF_A_PLAIN_LINE = "compare --instance jackson --solvers native"


def _command(words: str) -> list[str]:
    if words == _NUMBA:
        return [sys.executable, "-c", "import numba"]
    return [sys.executable, "-P", "-m", *words.split()]


def _seconds(words: str, environment: _Environment) -> float:
    started = time.perf_counter()
    subprocess.run(_command(words), env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


@contextmanager
def _empty_cache(environment: _Environment) -> Iterator[_Environment]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        yield environment | {"NUMBA_CACHE_DIR": cache, "MALBP_PROJECTS": cache}
    time.sleep(1)  # a compile in the background ends with its folder


def _cold(words: str, environment: _Environment) -> list[float]:
    with _empty_cache(environment) as cold:
        return [_seconds(words, cold)]


def _in_the_app(environment: _Environment) -> list[float]:
    """From starting it until the first line; then the first drag; then a pin, and the line for that."""
    from playwright.sync_api import sync_playwright

    with _empty_cache(environment) as cold, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(300_000)
        laps, command = [time.perf_counter()], _command("malbp app --no-browser kettle")
        with subprocess.Popen(command, env=cold, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                page.goto(server.stdout.readline().decode())
                page.click("#next")
                page.fill("#field-workers", "12")
                page.click("#balance")
                page.wait_for_selector("#downloads")
                laps.append(time.perf_counter())
                task = page.locator(".bench li", has_text="K01")
                task.drag_to(page.locator('.bench[data-station="2"]'))
                page.locator('.bench[data-station="2"] li', has_text="K01").wait_for()
                laps.append(time.perf_counter())
                task.locator(".pin").click()
                page.click("#balance")
                page.locator("#news", has_text="the line is balanced").wait_for()
                laps.append(time.perf_counter())
            finally:
                server.terminate()
    return [later - earlier for earlier, later in pairwise(laps)]


def commands(_: Path) -> None:
    cold: dict[tuple[str, ...], Callable[[_Environment], list[float]]] = {
        **{(f"`{words}`",): partial(_cold, words) for words in (_KETTLE, "malbp solve kilbridge", "malbp solve tonge")},
        ("The app, from its start to the first line", "The first drag", "The first pin, and its line"): _in_the_app,
        ("Compiling all that a plain line needs",): partial(_cold, _ALL_OF_A_PLAIN_LINE),
        (f"`{_COMPARE}`",): partial(_cold, _COMPARE),
    }

    def rows(environment: _Environment) -> Iterator[list[str]]:
        for names, measure in cold.items():
            for name, seconds in zip(names, measure(environment), strict=True):
                yield [name, "empty", f"{seconds:.1f} s"]
        subprocess.run(
            _command("malbp.kernels.worker plain rules numbers bounds people sharing hga simulator"), check=True
        )
        in_turns = [(_seconds(_KETTLE, environment), _seconds(_NUMBA, environment)) for _ in range(15)]
        comparing = [_seconds(_COMPARE, environment) for _ in range(3)]
        for words, times in zip((_KETTLE, _NUMBA, _COMPARE), (*zip(*in_turns, strict=True), comparing), strict=True):
            yield [f"`{words}`", "full", f"{statistics.median(times):.2f} s"]

    print_table(("Whole command", "Cache", "Time"), rows(dict(os.environ)))
