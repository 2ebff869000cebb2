"""`malbp app`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from malbp.cli import console


def serve(
    source: Annotated[
        str | None, Argument(metavar="[NAME|FILE]", help="A task table, a project or a shipped line, to open at once.")
    ] = None,
    project: Annotated[
        Path | None,
        Option(metavar="FILE", help="The .json file to keep the work in. By default, a new one in your own folder."),
    ] = None,
    scenario: Annotated[str | None, Option(metavar="NAME", help="The scenario of the project to start at.")] = None,
    port: Annotated[int, Option(metavar="N", help="The port on 127.0.0.1. With 0, any free one is taken.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address, and open no browser.")] = False,
) -> None:
    """Balance a line in your browser: edit its tasks, keep scenarios, and print the plan.

    Each change is saved at once. The page is only for you, on this computer, and runs until you press Ctrl-C.
    For example:

    malbp app kettle --project kettle.json
    """
    from malbp.app import server

    def announce(address: str) -> None:
        console.console().print(address, soft_wrap=True, markup=False)  # never broken over lines
        console.warn("Open that address in a browser on this computer. Press Ctrl-C here to end.")

    server.serve(source, project, scenario, port, announce, browse=not no_browser)
