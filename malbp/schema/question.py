"""The question put to an instance.

Each parameter is declared here, once. The keywords of the functions, the flags of the commands, a suite's columns, the
app's fields, the documents, the saved plans and the features all follow from that.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Annotated, Any, Literal, TypeAlias, get_args

from malbp.basics import limits
from malbp.basics.errors import counted
from malbp.basics.quantities import (
    show_time,
    to_count,
    to_machine_types,
    to_max_per_station,
    to_max_stations,
    to_share,
    to_workers,
)
from malbp.basics.times import to_cycle_time
from malbp.schema.instance import DEFAULT_MAX_PER_STATION, Instance
from malbp.schema.parameter import (
    FEW_CHANGES,
    FEW_MACHINES,
    SHARED_LINE,
    SMALL_CREWS,
    U_LINE,
    Parameter,
    absent_in_words,
    at_most,
    in_percent,
    lack_of_machines,
    lack_of_models,
    lack_of_people,
    stock_in_words,
    to_available,
    to_layout,
    to_least_change,
    to_overload,
    to_performance,
    to_preference,
    working_time,
)
from malbp.schema.people import Names, Person, to_names
from malbp.schema.stock import to_stock
from malbp.schema.task import Task
from malbp.schema.today import Today

# What one source says of a question: arguments, flags, a suite's row or a document. Today's line is under 'baseline'.
# Other names are passed over, and None says nothing.
Keywords: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Question:
    """The shortest cycle time for `workers`, or the fewest workers for `cycle_time`.

    A `demand` without workers has set the cycle time. `today` is there with any baseline. With `least_change`, both
    the workers and the cycle time are given, and the changes from today's line are minimised.
    """

    workers: Annotated[
        int | None,
        Parameter(
            convert=to_workers,
            phrase=lambda count, _: counted(count, "worker"),
            symbol="W",
            saved_as="given workers",
            help="Find the shortest cycle time for W workers.",
            label="Workers",
            everyday=True,
            example="12",
            goal=True,
            optional=False,
            plain=True,
        ),
    ] = None
    cycle_time: Annotated[
        Fraction | None,
        Parameter(
            convert=to_cycle_time,
            phrase=lambda time, unit: f"a cycle time of {show_time(time, unit)}",
            symbol="C",
            saved_as="given cycle time",
            help="Find the fewest workers for this cycle time, such as 42.5, 46/3, '45 s' or 0:45.",
            label="Cycle time",
            everyday=True,
            example="45 s",
            flag_type=str,
            goal=True,
            optional=False,
            plain=True,
        ),
    ] = None
    max_per_station: Annotated[
        int,
        Parameter(
            convert=to_max_per_station,
            phrase=lambda most, _: f"at most {most} a station",
            symbol="K",
            saved_as="max per station",
            help="The most workers at one station: 3, unless the file says otherwise.",
            label="Most workers at a station",
            everyday=True,
            optional=False,
            plain=True,
        ),
    ] = DEFAULT_MAX_PER_STATION
    layout: Annotated[
        str | None,
        Parameter(
            convert=to_layout,
            phrase=lambda layout, _: "on a U-line" if layout == U_LINE else "with shared operations",
            symbol="SHAPE",
            saved_as="given layout",
            help="'straight'; 'u' for a line whose stations may work on a piece on its way in and out; or 'shared' for "
            "one that works in bundles, where people share operations.",
            label="Shape of the line",
            choices={"": "straight", U_LINE: "U", SHARED_LINE: "shared"},
            flag_type=str,
        ),
    ] = None
    max_tasks_each: Annotated[
        int | None,
        Parameter(
            convert=partial(to_count, what="the most tasks of a worker", most=limits.MAX_TASKS + 1),
            phrase=lambda most, _: f"at most {counted(most, 'task')} each",
            symbol="EACH",
            saved_as="max tasks each",
            help="With ‹layout shared›: the most tasks of one worker. By default, one more than tasks over workers.",
            label="Most tasks for each worker",
            plain=True,
        ),
    ] = None
    max_machine_types: Annotated[
        int | None,
        Parameter(
            convert=to_machine_types,
            phrase=lambda most, _: f"at most {counted(most, 'machine type')} a station",
            symbol="M",
            saved_as="max machine types",
            help="The most kinds of machine at one station.",
            label="Most machine types at a station",
            rule=True,
            lack=lack_of_machines,
        ),
    ] = None
    max_stations: Annotated[
        int | None,
        Parameter(
            convert=to_max_stations,
            phrase=at_most("station"),
            symbol="S",
            saved_as="max stations",
            help="No station has a number above S.",
            label="Most stations",
            rule=True,
        ),
    ] = None
    max_moves: Annotated[
        int | None,
        Parameter(
            convert=partial(to_count, what="the most moves", most=limits.MAX_TASKS, least=0),
            phrase=at_most("move"),
            symbol="N",
            saved_as="max moves",
            help="At most N tasks are at another station than in ‹baseline›. With ‹layout shared›, at most N people "
            "get new work.",
            label="Most tasks to move",
            rule=True,
        ),
    ] = None
    new_stations: Annotated[
        int | None,
        Parameter(
            convert=partial(to_count, what="the most new stations", most=limits.MAX_TASKS, least=0),
            phrase=at_most("new station"),
            symbol="NEW",
            saved_as="max new stations",
            help="With ‹max_moves›: so many stations may be opened before, between or after today's.",
            label="Most new stations",
            rule=True,
        ),
    ] = None
    max_overload: Annotated[
        Fraction | None,
        Parameter(
            convert=to_overload,
            phrase=in_percent("an overload of at most"),
            symbol="X",
            saved_as="max overload",
            help="No model takes more than this share over the cycle time at any station, such as 0 or 25%.",
            label="Most overload of a model",
            example="25%",
            flag_type=str,
            rule=True,
            lack=lack_of_models,
        ),
    ] = None
    stock: Annotated[
        Mapping[str, int] | None,
        Parameter(
            convert=to_stock,
            phrase=stock_in_words,
            symbol="stock",
            saved_as="given stock",
            help=None,
            label="Machines in stock",
            example="press=2, oven=1",
            rule=True,
            lack=lack_of_machines,
        ),
    ] = None
    absent: Annotated[
        tuple[str, ...] | None,
        Parameter(
            convert=to_names,
            phrase=absent_in_words,
            symbol="NAME",
            saved_as="given absent",
            help="Leave this person out; repeat it for several.",
            label="Absent",
            flag_type=list[str],
            plain=True,
            lack=lack_of_people,
        ),
    ] = None
    demand: Annotated[
        int | None,
        Parameter(
            convert=partial(to_count, what="the demand", most=10**12),
            phrase=lambda pieces, _: f"a demand of {pieces:,}",
            symbol="D",
            saved_as="given demand",
            help="Find the fewest workers who make D pieces in the time ‹available›.",
            label="Pieces to make",
            everyday=True,
            example="420",
            plain=True,
        ),
    ] = None
    available: Annotated[
        Fraction | None,
        Parameter(
            convert=to_available,
            phrase=lambda time, unit: f"{working_time(time, unit)} available",
            symbol="T",
            saved_as="given available",
            help="The working time, such as '7.5 h' or '450 min'.",
            label="Time available",
            everyday=True,
            example="7.5 h",
            flag_type=str,
            plain=True,
        ),
    ] = None
    performance: Annotated[
        Fraction | None,
        Parameter(
            convert=to_performance,
            phrase=in_percent("a performance of"),
            symbol="P",
            saved_as="given performance",
            help="The share of the standard pace that the line keeps, such as 85%.",
            label="Performance",
            example="100%",
            flag_type=str,
            plain=True,
        ),
    ] = None
    allowance: Annotated[
        Fraction | None,
        Parameter(
            convert=partial(to_share, what="the allowance"),
            phrase=in_percent("an allowance of"),
            symbol="A",
            saved_as="given allowance",
            help="Added to every time, for rest and delays, such as 12%.",
            label="Allowance",
            example="0%",
            flag_type=str,
            plain=True,
        ),
    ] = None
    prefer: Annotated[
        str | None,
        Parameter(
            convert=to_preference,
            phrase=lambda what, _: f"{what.replace('-', ' ')} preferred",
            symbol="WHAT",
            saved_as="given preference",
            help="Of equally good lines, the most 'even', or one with 'small-crews', 'few-machines' or 'few-changes'. "
            "The default is 'few-changes' with ‹baseline›, and else 'even'.",
            label="Of equal lines, prefer",
            choices={
                "": "few changes, or else even workloads",
                "even": "even workloads",
                SMALL_CREWS: "small crews",
                FEW_MACHINES: "few machines",
            },
            flag_type=str,
            plain=True,
        ),
    ] = None
    least_change: Annotated[
        bool | None,
        Parameter(
            convert=to_least_change,
            phrase=lambda *_: "with the least change",
            symbol="LEAST",
            saved_as="given least change",
            help="Change ‹baseline› as little as possible to meet the demand or the cycle time.",
            label="Meet it with the least change",
            choices={"": "no", "yes": "yes"},
            flag_type=bool,
            plain=True,
        ),
    ] = None
    today: Today | None = field(default=None, repr=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Question) and self._essence == other._essence

    def __hash__(self) -> int:
        return hash(self._essence)

    @cached_property
    def _essence(self) -> tuple[object, ...]:
        """Today's line bears on the answer only if changes count."""
        stations = self.today.stations if self.today and self.counts_changes else ()
        return *keywords_of(self).values(), tuple(frozenset(station.tasks) for station in stations)

    def __str__(self) -> str:
        return in_words(self, "")

    @property
    def is_u(self) -> bool:
        return self.layout == U_LINE

    @property
    def is_shared(self) -> bool:
        return self.layout == SHARED_LINE

    @property
    def moves_from(self) -> Today | None:
        """Today's line, if the moves from it are limited."""
        return None if self.max_moves is None else self.today

    @property
    def counts_changes(self) -> bool:
        """Whether fewer changes from today's line make a better line, if only among those of one value."""
        return bool(self.today and (self.least_change or self.prefer == FEW_CHANGES or self.max_moves is not None))

    @property
    def minimises(self) -> Literal["cycle time", "workers", "changes"]:
        if self.least_change and self.today:
            return "changes"
        return "workers" if self.cycle_time else "cycle time"

    @cached_property
    def pace_kept(self) -> Fraction:
        """The share of the standard output that is really made."""
        return Fraction(self.performance or 1) / (1 + (self.allowance or 0))

    @cached_property
    def recorded(self) -> dict[str, Any]:
        """The parameters that documents and saved plans hold."""
        keywords = keywords_of(self).items()
        return {name: value for name, value in keywords if value is not None or not PARAMETERS[name].optional}

    def to_dict(self) -> dict[str, Any]:
        """Stored runs are found by this, so a question that could be asked in a release must keep its form."""
        document = {name: _to_json(value) for name, value in self.recorded.items()}
        if not (self.today and self.counts_changes):
            return document
        is_unlimited = self.max_moves is None or self.least_change or self.is_shared
        if self.new_stations or is_unlimited:
            document["labels_today"] = list(self.today.names)
        if self.today.number_of_person and is_unlimited:
            document["people_today"] = [list(station.people) for station in self.today.stations]
        document["today"] = [list(station.tasks) for station in self.today.stations]
        return document


PARAMETERS: dict[str, Parameter] = {
    name: get_args(declared)[1] for name, declared in Question.__annotations__.items() if name != "today"
}
KEYWORDS = dict.fromkeys([*PARAMETERS, "baseline"], Any)  # of each function that is asked a question


def _to_json(value: object) -> object:
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, tuple) else value


def keywords_of(question: Question) -> dict[str, Any]:
    return {name: getattr(question, name) for name in PARAMETERS}


def has_goal(source: Keywords) -> bool:
    return any(source.get(name) is not None for name in ("workers", "cycle_time", "demand"))


def in_words(question: Question, time_unit: str) -> str:
    given = {name: value for name, value in keywords_of(question).items() if value is not None}
    if question.is_shared:
        del given["max_per_station"]
    return ", ".join(PARAMETERS[name].phrase(value, time_unit) for name, value in given.items())


def present(instance: Instance, question: Question) -> list[Person]:
    absent = set(question.absent or ())
    return [person for person in instance.people if person.name not in absent]


def without_person(question: Question, name: str) -> Question:
    return replace(question, absent=Names((*(question.absent or ()), name)))


def fixed_stations(task: Task, question: Question) -> tuple[int, int]:
    """They count today's stations. Where those are not known, new ones may have pushed them further on."""
    assert task.stations
    first, last = task.stations
    if question.new_stations and not question.today:
        last += question.new_stations
    return first, last


def stretch(first: int, last: int, question: Question) -> str:
    """A range of stations' numbers, in words."""
    name_of = question.today.name_of if question.today else str
    if first == last:
        return f"station {name_of(first)}"
    return f"stations {name_of(first)} to {name_of(last)}"
