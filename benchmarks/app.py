"""How soon the app answers an edit, in Chromium."""

import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import print_table
from generated import generate

import malbp

_REPEATS = 30

# From the user's action until the frame with the answer has been drawn. The project has been saved by then.
_TIMED = """async ([one, other]) => {
  const all = (selector) => document.querySelectorAll(selector), pick = (list, at) => list[at %% list.length];
  const dataTransfer = new DataTransfer(), options = {bubbles: true, cancelable: true, dataTransfer};
  const send = (to, name) => to.dispatchEvent(new DragEvent(name, options));
  const cell = (row, column) => all("#grid tbody tr")[row].cells[column].firstChild;
  const type = (field, text) => [field.value = text, send(field, "input"), send(field, "change")];
  const page = document.body.dataset, seen = page.revision;
  const changed = new Promise((done) =>
    new MutationObserver(() => page.revision !== seen && done()).observe(document.body, {attributes: true}));
  const started = performance.now();
  %s;
  await changed;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  if (all("#problems").length) throw Error(all("#problems")[0].textContent);
  return performance.now() - started;
}"""

# Each has its tab, and acts on two random task numbers in rising order.
_EDITS = {
    "Move a task": (
        "line",
        """const task = pick(all("li[data-key]"), one);
        send(task, "dragstart");
        send(pick([...all(".bench")].filter((bench) => !bench.contains(task)), other), "drop")""",
    ),
    "Change a time": ("tasks", "type(cell(one, 2), Number(cell(one, 2).value) + 1)"),
    "Change the predecessors": ("tasks", "type(cell(other, 3), cell(one, 0).value)"),
    "Add a task": (
        "tasks",
        """all("#new-2")[0].value = 5; all("#new-3")[0].value = cell(one, 0).value;
        all("#new-task")[0].requestSubmit()""",
    ),
    "Remove a task": ("tasks", 'all("#grid tbody .remove")[one].click()'),
    "Undo": ("tasks", 'all("#undo")[0].click()'),
}


def edits(_: Path) -> None:
    from playwright.sync_api import Browser, sync_playwright

    def column(browser: Browser, tasks: int, folder: str) -> Iterator[str]:
        malbp.save(generate(tasks), path := Path(folder, "line.csv"))
        command, rng = [sys.executable, "-m", "malbp", "app", "--no-browser", str(path)], random.Random(0)
        own = {"env": os.environ | {"MALBP_PROJECTS": folder}, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, text=True, **own) as server:
            try:
                page = browser.new_page(viewport={"width": 1366, "height": 650})
                page.goto(server.stdout.readline())
                page.click("#next")
                page.fill("#field-workers", str(tasks // 4))
                page.click("#balance")
                page.wait_for_selector("#downloads", timeout=200_000)
                for tab, edit in _EDITS.values():
                    page.click(f"#tab-{tab}")
                    page.wait_for_selector(f"#tab-{tab}[aria-current]")
                    pairs = (sorted(rng.sample(range(tasks), 2)) for _ in range(_REPEATS))
                    times = [page.evaluate(_TIMED % edit, pair) for pair in pairs]
                    yield f"{statistics.median(times):.0f} ms, {max(times):.0f} ms"
                page.close()
            finally:
                server.terminate()

    sizes = (24, 300, 1000)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        columns = [list(column(browser, tasks, folder)) for tasks in sizes]
    print_table(("Edit", *(f"{tasks:,} tasks" for tasks in sizes)), zip(_EDITS, *columns, strict=True))
