"""The flags that several commands take. A command names a whole group, and gets its values as one argument."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeAlias, get_args

from typer import Argument, Option
from typer.core import TyperCommand

from malbp.basics.errors import InputError, named
from malbp.basics.faults import Fault, flag_for
from malbp.cli.inputs import Case
from malbp.formats.options import FILES, PLAN, READING, Options, Several
from malbp.schema.question import PARAMETERS
from malbp.solving.settings import DEFAULT_TIME_LIMIT

_QUESTION, _LIMITS = "More of the question, and the rules", "More limits; by default, those that the plan records"
RUN = "The run"
_PANELS = (None, _QUESTION, _LIMITS, RUN)  # the help shows these first. The everyday flags are in none.
_NEEDED = inspect.Parameter.empty
_Command: TypeAlias = Callable[..., None]

Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else on standard output.")]
Solver = Annotated[
    str,
    Option(
        "--solver",
        metavar="NAME",
        help="A solver, with any options: hga:population=10. See `malbp solvers`.",
        rich_help_panel=RUN,
    ),
]
Outputs: TypeAlias = list[Path] | None

_SEVERAL_FILES = tuple(name for name in FILES if name != "skills")
_LISTS = ("fix", "observations", "model", "where", *_SEVERAL_FILES)  # the flags for reading that add up
_READING_PANELS = {  # by the first of their flags
    "sheet": "Reading the tasks",
    "order": "Reading the precedence",
    "fix": "Reading the rules",
    "skills": "Reading who can do what",
    "std_column": "Reading how the times vary",
}


class Command(TyperCommand):
    """Refuses two values for a flag that takes one. Click would keep the last, and drop the other in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options: list[Any] = [parameter for parameter in self.params if parameter.param_type_name == "option"]
        with_a_value = {flag: option for option in options if not option.is_flag for flag in option.opts}
        typed: dict[str, str] = {}
        words = takewhile("--".__ne__, args)
        for word in words:
            flag, equals, value = word.partition("=")
            if flag not in with_a_value:
                continue
            if not equals:
                value = next(words, "")
            if not with_a_value[flag].multiple and typed.setdefault(flag, value) != value:
                raise InputError(f"{flag} is given as {named([typed[flag], value])}, but takes one value; keep one")
        return super().parse_args(ctx, args)


class Flag(NamedTuple):
    name: str
    metavar: str
    help: str
    type: Any = str | None
    default: Any = None  # or _NEEDED
    is_argument: bool = False
    panel: str | None = None  # if not its group's


class Group(NamedTuple):
    panel: str | None
    flags: Iterable[Flag]
    build: Callable[..., object]  # the argument, from the values of the flags and of the inner groups
    inner: Mapping[str, Group] = {}


_SOURCE = Flag(
    "source",
    "NAME|FILE",
    "The tasks: a file, a project, a name from `malbp instances`, or - for a pipe.",
    str,
    _NEEDED,
    True,
)
BASELINE = Flag(
    "baseline", "FILE", "Today's line (task, station, workers), to compare with, and for --max-moves.", Path | None
)


def output(help: str) -> Any:
    return Option("--output", "-o", metavar="FILE", help=help)


def case(asked: Group | None = None, plan_file: Flag | None = None, *, reads_tables_of_plans: bool = True) -> Group:
    """Builds a `Case`. With a question, it has a flag for today's line too."""
    flags = [flag for flag in (_SOURCE, plan_file, asked and BASELINE) if flag]
    groups = {"asked": asked, "hints": reading(), "plan_hints": plan() if asked and reads_tables_of_plans else None}

    def build(source: str, baseline: Path | None = None, **others: Any) -> Case:
        path = others.pop(plan_file.name) if plan_file else None
        return Case(source, plan_file=path, baseline_file=baseline, **others)

    return Group(None, flags, build, {name: group for name, group in groups.items() if group})


def plan_argument(metavar: str) -> Flag:
    help = "A saved plan, a solution document, or a table of task, station, workers. A project has its own."
    return Flag(metavar.lower(), metavar, help, Path | None, is_argument=True)


def reading() -> Group:
    """Builds the `Options` for reading a line."""
    flags = []
    panel = None
    for name, (_, value, help) in READING.items():
        panel = _READING_PANELS.get(name, panel)
        if name in _LISTS:
            flags.append(Flag(name, value, f"{help} Can be repeated.", list[str] | None, panel=panel))
        else:
            flags.append(Flag(name, value, help, panel=panel))
    return Group(None, flags, _to_hints)


def _to_hints(**values: Any) -> Options:
    lists: dict[str, Any] = {name: joined(values[name]) for name in ("fix", "observations")}
    files: dict[str, Any] = {name: Several(dict.fromkeys(values[name])) for name in _SEVERAL_FILES if values[name]}
    return values | lists | files


def joined(texts: list[str] | None) -> str | None:
    """The lists of a repeated flag, as one."""
    return ",".join(dict.fromkeys(texts)) if texts else None


def plan() -> Group:
    """Builds the `Options` for reading a plan."""
    return Group("Reading a plan", [Flag(name, own.value, own.help) for name, own in PLAN.items()], dict)


def question(panel: str = _QUESTION, **wording: str | None) -> Group:
    """Builds a question's keywords. A flag may have other `wording` than for solving, or None to be left out."""
    flags = []
    for name, parameter in PARAMETERS.items():
        help = wording.get(name, parameter.help)
        if help:
            own = None if parameter.everyday else panel
            flags.append(Flag(name, parameter.symbol, Fault(help), parameter.flag_type | None, panel=own))
    return Group(None, flags, dict)


def limits() -> Group:
    """The same, for a command that holds a given line against it."""
    return question(
        _LIMITS,
        workers="Check that the line has W workers.",
        cycle_time="Check that every station keeps this cycle time, such as 42.5 or '45 s'.",
        max_per_station="Check that no crew is larger: 3, unless the plan or the file says otherwise.",
        demand="Check that the line makes D pieces in the time ‹available›.",
        prefer="It is not checked. In a search with ‹optimal›, it is as for `solve`.",
    )


def settings(for_what: str, time_limit: float = DEFAULT_TIME_LIMIT) -> Group:
    """Builds the keywords for a run's limits."""
    flags = [
        Flag("time_limit", "S", f"The most seconds for {for_what}.", float, time_limit),
        Flag("seed", "N", "The random seed.", int, 0, panel=RUN),
        Flag(
            "threads",
            "N",
            "The most threads that a solver may use; by default, it has all cores.",
            int | None,
            panel=RUN,
        ),
        Flag("memory_limit", "SIZE", "The most memory for a solver, such as 500MB or 2GB.", panel=RUN),
    ]
    return Group(None, flags, dict)


def taking(**groups: Group) -> Callable[[_Command], _Command]:
    """Put each group's flags in the place of the command's parameter that has the group's name."""

    def decorate(command: _Command) -> _Command:
        signature, parameters = inspect.signature(command, eval_str=True), []
        for parameter in signature.parameters.values():
            group = groups.get(parameter.name)
            parameters += _parameters(group) if group else [parameter]
        parameters = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
        parameters.sort(key=_rank_in_the_help)

        @functools.wraps(command)
        def wrapped(**values: Any) -> None:
            built = {name: _build(group, values) for name, group in groups.items()}
            command(**built, **values)

        wrapped.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapped

    return decorate


def _rank_in_the_help(parameter: inspect.Parameter) -> int:
    panel = get_args(parameter.annotation)[1].rich_help_panel
    return _PANELS.index(panel) if panel in _PANELS else len(_PANELS)


def _build(group: Group, values: dict[str, Any]) -> object:
    """It takes its own out of the `values`."""
    inner = {name: _build(other, values) for name, other in group.inner.items()}
    return group.build(**inner, **{flag.name: values.pop(flag.name) for flag in group.flags})


def _parameters(group: Group) -> list[inspect.Parameter]:
    parameters = []
    for name, metavar, help, kind, default, is_argument, panel in group.flags:
        how = Option(flag_for(name), metavar=metavar or None, help=str(help), rich_help_panel=panel or group.panel)
        if is_argument:
            how = Argument(metavar=metavar, help=help)
        declared = Annotated[kind, how]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=declared))
    return [parameter for inner in group.inner.values() for parameter in _parameters(inner)] + parameters
