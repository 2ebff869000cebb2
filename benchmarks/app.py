"""How soon the app answers a drag, in Chromium."""

import random
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import print_table
from generated import generate

import malbp

_DRAGS = 50

# From the drop until the frame with the new line has been drawn.
_DRAG = """async ([task, station]) => {
  const dataTransfer = new DataTransfer(), send = (to, name) =>
    document.querySelector(to).dispatchEvent(new DragEvent(name, {bubbles: true, cancelable: true, dataTransfer}));
  const changed = new Promise((done) =>
    new MutationObserver(done).observe(document.querySelector("main"), {childList: true, subtree: true}));
  const elsewhere = `.bench:not(:has([data-task="${task}"]))`;
  const others = document.querySelectorAll(elsewhere);
  send(`li[data-task="${task}"]`, "dragstart");
  const started = performance.now();
  send(`.bench[data-station="${others[station % others.length].dataset.station}"]`, "drop");
  await changed;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - started;
}"""


def drags(_: Path) -> None:
    from playwright.sync_api import Browser, sync_playwright

    def row(browser: Browser, tasks: int, folder: str) -> list[object]:
        malbp.save(generate(tasks), path := Path(folder, "line.csv"))
        command, rng = [sys.executable, "-m", "malbp", "app", "--no-browser", str(path)], random.Random(0)
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(server.stdout.readline())
                page.click("#next")
                page.fill("#field-workers", str(tasks // 4))
                page.click("#balance")
                page.wait_for_selector("#download-json", timeout=200_000)
                times = [page.evaluate(_DRAG, [rng.randrange(tasks), rng.randrange(tasks)]) for _ in range(_DRAGS)]
                stations = page.locator(".bench").count()
                page.close()
            finally:
                server.send_signal(signal.SIGINT)
        return [f"{tasks:,}", stations, *(f"{time:.0f} ms" for time in (statistics.median(times), max(times)))]

    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        print_table(("Tasks", "Stations", "Median", "Slowest"), (row(browser, n, folder) for n in (24, 300, 1000)))
