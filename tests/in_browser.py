"""The installed `malbp app`, and what a user does on its page."""

import os
import random
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

COMMAND = Path(sysconfig.get_path("scripts"), "malbp")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
MARKS = [
    pytest.mark.long,
    pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there"),
]
expect.set_options(timeout=int(os.environ.get("MALBP_PATIENCE", 200_000)))  # the kernels may have to be compiled


def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("no Chromium is installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[*QUIET, "--host-resolver-rules=MAP other.test 127.0.0.1"]
        )


@contextmanager
def running(browser, folder, *arguments, ends_with=signal.SIGINT, **environment):
    """Its page, which must load nothing from elsewhere and show no error. Ctrl-C must then leave nothing."""
    command, faults = [COMMAND, "app", "--no-browser", "--port", "0", *arguments], []
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(command, cwd=folder, env=os.environ | environment, **pipes) as server:
        try:
            address, page = server.stdout.readline().strip(), browser.new_page(viewport={"width": 1366, "height": 650})
            origin = re.fullmatch(r"(http://127\.0\.0\.1:\d+/)\?token=[\w-]{32}", address)[1]
            assert {c.laddr.ip for c in server.net_connections() if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
            page.on(
                "request",
                lambda request: request.url.removeprefix("blob:").startswith(origin) or faults.append(request.url),
            )
            for event in ("pageerror", "dialog", "console"):
                page.on(event, lambda fault: faults.append(fault))
            page.goto(address)
            yield page
            assert faults == []
            family = server.children(recursive=True)
            server.send_signal(ends_with)
            status = -ends_with if ends_with == signal.SIGKILL else 0
            assert (server.wait(60), psutil.wait_procs(family, 10)[1]) == (status, [])
            assert "Traceback" not in server.stderr.read()
            page.close()
        finally:
            if server.poll() is None:
                server.kill()


def drop(page, name, text):
    make = "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d }"
    page.dispatch_event("main", "drop", {"dataTransfer": page.evaluate_handle(make, [name, text])})


def downloaded(page, label):
    with page.expect_download(timeout=200_000) as download:
        page.get_by_role("link", name=label, exact=True).click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def paste(field, text):
    field.evaluate(
        """(field, text) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", text);
          field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
        }""",
        text,
    )


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def hard_table():
    rng = random.Random(0)
    rows = (f"t{at},{rng.randint(10**8, 10**9)},{f't{rng.randrange(at)}' if at else ''}" for at in range(150))
    return "\n".join(["id,time,predecessors", *rows])


def start_a_long_search(page):
    page.get_by_role("button", name="Next").click()
    page.get_by_label("Workers", exact=True).fill("47")
    page.get_by_text("The search").click()
    page.get_by_label("Seconds to search").fill("3600")
    page.keyboard.press("Enter")
