"""Where the commands start. It imports next to nothing, so that Ctrl-C is quiet from their first moment."""

import _signal as signal  # type: ignore[import-not-found]  # `signal` adds only enums, which take milliseconds
import os
from importlib import import_module


def launch(module: str) -> None:
    """Run the Typer `app` of this module."""
    ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:  # while loading, there is nothing to save
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    console, app = import_module("malbp.cli.console"), import_module(module).app
    if ours:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    console.run(app)
