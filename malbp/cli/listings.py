"""`malbp instances` and `malbp solvers`."""

from __future__ import annotations

from operator import itemgetter

from malbp.basics.quantities import plain
from malbp.basics.shipped import shipped
from malbp.cli import console, flags
from malbp.formats.read import read
from malbp.reports import terminal
from malbp.reports.text_table import TextTable
from malbp.solving import registry
from malbp.solving.solver import SolverError


def instances(as_json: flags.Json = False) -> None:
    """List the sample lines that come with malbp.

    Any command takes one of these names in the place of a file. For example:

    malbp instances
    """
    lines = {name: read(path) for name, path in shipped().items()}
    entries = [
        {
            "name": name,
            "tasks": len(line.tasks),
            "arcs": len(line.arcs),
            "total_time": plain(line.total_time),
            "workers": line.workers,
            "credit": line.credit or "a made-up example",
        }
        for name, line in sorted(lines.items(), key=lambda item: len(item[1].tasks))
    ]
    if as_json:
        console.show_json({"instances": entries})
    else:
        table = TextTable(entries)
        for name in entries[0]:
            table.add(name.replace("_", " ").capitalize(), itemgetter(name), is_left=name in ("name", "credit"))
        console.show(terminal.table(table))


def solvers() -> None:
    """List the installed solvers, with their options and defaults.

    Give one to --solver, with any options after its name. For example:

    malbp solvers

    malbp solve jackson --solver hga:population=10
    """
    for name in registry.names():
        default = " (the default)" if name == registry.DEFAULT_SOLVER else ""
        try:
            choice = registry.choose(name)
            summary, options = registry.load(choice).summary, registry.to_plain(registry.configure(choice))
        except SolverError as error:
            summary, options = str(error), {}
        console.show(terminal.text(f"{name}{default}: {summary}", "bold"))
        console.show(*(f"    {option}={str(value).lower()}" for option, value in options.items()))
    console.show("", "Options follow the solver's name: --solver hga:population=10:generations=100")
