"""The arguments and flags that several commands take."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

_QUESTION = "The question"
_RUN = "The run"

Source = Annotated[
    str, Argument(metavar="NAME|FILE", help="A shipped line (see `malbp instances`), a file, or - for standard input.")
]
Workers = Annotated[
    int | None,
    Option("--workers", metavar="W", help="Find the shortest cycle time for W workers.", rich_help_panel=_QUESTION),
]
CycleTime = Annotated[
    str | None,
    Option(
        "--cycle-time",
        metavar="C",
        help="Find the fewest workers for this cycle time, such as 42.5, 46/3, '45 s' or 0:45.",
        rich_help_panel=_QUESTION,
    ),
]
MaxPerStation = Annotated[
    int | None,
    Option(
        "--max-per-station",
        metavar="K",
        help="The most workers at one station: 3, unless the file says otherwise.",
        rich_help_panel=_QUESTION,
    ),
]
MaxMachineTypes = Annotated[
    int | None,
    Option(
        "--max-machine-types", metavar="N", help="The most kinds of machine at one station.", rich_help_panel=_QUESTION
    ),
]
TimeLimit = Annotated[
    float, Option("--time-limit", metavar="S", help="Seconds for each solver and run.", rich_help_panel=_RUN)
]
Seed = Annotated[int, Option("--seed", metavar="N", help="The random seed.", rich_help_panel=_RUN)]
Threads = Annotated[
    int | None, Option("--threads", metavar="N", help="Threads to use; by default, one a core.", rich_help_panel=_RUN)
]
MemoryLimit = Annotated[
    str | None, Option("--memory-limit", metavar="SIZE", help="Memory for a solver: 500MB, 2GB.", rich_help_panel=_RUN)
]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else on standard output.")]
Solver = Annotated[
    str,
    Option(
        "--solver",
        metavar="NAME",
        help="A solver, with any options: hga:population=10. See `malbp solvers`.",
        rich_help_panel=_RUN,
    ),
]
