"""`malbp app`."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from malbp.cli import console


def serve(
    source: Annotated[
        str | None, Argument(metavar="[NAME|FILE]", help="A task table or a shipped line, to open at once.")
    ] = None,
    port: Annotated[int, Option(metavar="N", help="The port on 127.0.0.1. With 0, any free one is taken.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address, and open no browser.")] = False,
) -> None:
    """Balance a line in your browser: drop a spreadsheet, drag tasks, and download the plan.

    The page is only for you, on this computer. It runs until you press Ctrl-C. For example:

    malbp app kettle
    """
    from malbp.app import server

    def announce(address: str) -> None:
        console.console().print(address, soft_wrap=True, markup=False)  # never broken over lines
        console.warn("Open that address in a browser on this computer. Press Ctrl-C here to end.")

    server.serve(source, port, announce, browse=not no_browser)
