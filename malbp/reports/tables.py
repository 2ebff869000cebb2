"""The tables that the terminal, the page and the notebook all show, as plain text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from malbp.basics.errors import counted
from malbp.basics.quantities import show
from malbp.reports import people, u_lines, words
from malbp.reports.colours import colouring_of, shares_of
from malbp.results.bound import Bound
from malbp.results.result import Result
from malbp.results.sweep import Sweep
from malbp.schema.crews import names_at
from malbp.schema.instance import Instance, machines_of, tasks_by_id
from malbp.schema.line import machines_at
from malbp.schema.station import Station, names_of
from malbp.schema.stock import is_by_hand

MOST_MODELS_BESIDE, _MODELS_A_TABLE = 6, 10


class TextTable(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: tuple[int, ...] = (0,)  # the columns of words; the others hold figures
    keys: int = 1  # the first columns, which say which row is which

    def is_left(self, column: int) -> bool:
        return column in self.left or column - len(self.headings) in self.left


def figure(value: Fraction | None) -> str:
    return "-" if value is None else show(value, exact=False)


def tasks(instance: Instance, most: int) -> TextTable:
    """The first tasks."""
    shown = list(instance.models)[:MOST_MODELS_BESIDE]
    rows = [
        (
            task.id,
            task.name,
            show(task.time),
            *(figure(task.times[m] or None) for m in shown),
            ", ".join(task.predecessors),
        )
        for task in instance.tasks[:most]
    ]
    time = words.with_unit("Mean time" if shown else "Standard time" if instance.people else "Time", instance)
    return TextTable(("Id", "Name", time, *shown, "Predecessors"), rows, (0, 1, -1))


def bounds(found: Sequence[Bound], written: Callable[[Fraction], str]) -> TextTable:
    gaps = any(bound.gap is not None for bound in found)
    rows = [
        (bound.name, written(bound.value), *[words.percent(bound.gap)] * gaps, "yes" * bound.binding, bound.why)
        for bound in found
    ]
    return TextTable(("Bound", "Value", *["Gap"] * gaps, "Binds", "Why"), rows, (0, -2, -1))


def tiles(result: Result) -> list[tuple[str, str]]:
    """The headline figures. One that is '-' does not apply."""
    time = words.plainly(result)
    return [
        ("Cycle time", time(result.cycle_time or Fraction(0))),
        ("Output an hour", words.output(result)),
        ("Takt", time(result.takt) if result.takt else "-"),
        ("Pieces made", "-" if result.output is None else f"{result.output:,}"),
        ("Line efficiency", words.share(result.efficiency)),
        ("Workers", f"{result.workers:,}" + (f" + {result.spare_workers:,} spare" if result.spare_workers else "")),
        ("Stations", f"{len(result.stations):,}"),
        ("Machines", "-" if result.total_machines is None else f"{result.total_machines:,}"),
    ]


def stations(result: Result, figure: words.Written = figure, *, names: bool = True) -> TextTable:
    instance = result.instance
    labels = {task.id: words.label(task) if names else task.id for task in instance.tasks}
    separator = "; " if names and any(task.name for task in instance.tasks) else ", "
    shown = list(instance.models) if len(instance.models) <= MOST_MODELS_BESIDE and result.model_loads else []

    def legs_of(station: Station) -> Sequence[Sequence[str]]:
        return u_lines.on_each_leg(station) if result.question.layout else [station.tasks]

    rows = [
        (
            name,
            str(station.workers),
            *[str(names_at(station, instance))] * bool(instance.people),
            figure(result.loads[index]),
            figure(result.loads[index] / station.workers),
            *(figure(result.model_loads[index][model] / station.workers) for model in shown),
            *([_slowest_model(result, index, figure)] if result.model_loads and not shown else []),
            f"{result.utilizations[index]:.1%}",
            *([", ".join(machines_at(station, instance))] if machines_of(instance) else []),
            *(separator.join(map(labels.__getitem__, ids)) for ids in legs_of(station)),
        )
        for index, (name, station) in enumerate(zip(names_of(result.stations), result.stations, strict=True))
    ]
    load, pace = words.with_unit("Load", instance), words.with_unit("Pace", instance)
    paces = [words.with_unit("Mean pace", instance), *(shown or ["Slowest model"])] if result.model_loads else [pace]
    listed = [*["Machines"] * bool(machines_of(instance)), *(u_lines.WAYS if result.question.layout else ["Tasks"])]
    crew, left = (("Crew", "People"), (2,)) if instance.people else (("Crew",), ())
    return TextTable(("Station", *crew, load, *paces, "Utilization", *listed), rows, (*left, *range(-len(listed), 0)))


def _slowest_model(result: Result, index: int, figure: words.Written) -> str:
    loads = result.model_loads[index]
    model = max(loads, key=loads.__getitem__)
    return f"{model}: {figure(loads[model] / result.stations[index].workers)}"


def models(result: Result, figure: words.Written = figure) -> TextTable:
    """Each model with its share of the demand, its work and its slowest station."""
    instance, rows, names = result.instance, [], names_of(result.stations)
    for model, demand in instance.models.items():
        paces = [
            loads[model] / station.workers for loads, station in zip(result.model_loads, result.stations, strict=True)
        ]
        over = f"{float(max(paces) / result.cycle_time - 1):+.1%}" if result.cycle_time else "-"
        work = sum((loads[model] for loads in result.model_loads), Fraction(0))
        share = words.share(float(demand / sum(instance.models.values())))
        rows.append((model, share, figure(work), figure(max(paces)), names[paces.index(max(paces))], over))
    timed = (words.with_unit(heading, instance) for heading in ("Work", "Slowest pace"))
    return TextTable(("Model", "Demand", *timed, "At station", "Over the cycle time"), rows)


def model_paces(result: Result, figure: words.Written) -> list[TextTable]:
    """For more models than fit beside the stations: their paces, a few models at a time."""
    names = list(result.instance.models) if len(result.instance.models) > MOST_MODELS_BESIDE else []
    placed = list(zip(names_of(result.stations), result.stations, result.model_loads, strict=False))
    return [
        TextTable(
            ("Station", "Mean", *group),
            [
                (
                    at,
                    *(figure(load / s.workers) for load in (s.load or Fraction(0), *map(loads.__getitem__, group))),
                )
                for at, s, loads in placed
            ],
            (),
        )
        for group in (names[first : first + _MODELS_A_TABLE] for first in range(0, len(names), _MODELS_A_TABLE))
    ]


def shares(result: Result, figure: words.Written) -> TextTable:
    """The work in each of the tasks' categories."""
    rows = [(group.name, figure(group.time), words.share(float(share))) for group, share in shares_of(result)]
    headings = ("Category", words.with_unit("Work", result.instance), "Share")
    return TextTable(headings, rows if colouring_of(result.instance).by == "category" else [])


def machine_counts(result: Result) -> dict[str, Mapping[str, int]]:
    """Each column of the machines' table. Work by hand is there only if the stock limits it."""
    stock, today = result.question.stock or {}, result.baseline.result.machines if result.baseline else None
    needed = {
        machine: count for machine, count in result.machines.items() if machine in stock or not is_by_hand(machine)
    }
    columns: dict[str, Mapping[str, int]] = {"Needed": needed} | ({"In stock": stock} if stock else {})
    if today is None or not result.changes:
        return columns
    return columns | dict(zip(("Today", "To find", "To move"), (today, *result.changes.machines), strict=True))


def machines_short(result: Result) -> list[bool]:
    """For each row of that table."""
    stock = result.question.stock or {}
    return [count > stock.get(machine, count) for machine, count in machine_counts(result)["Needed"].items()]


def machines(result: Result) -> TextTable:
    """Its last row is the total."""
    columns, places = machine_counts(result), defaultdict[str, list[str]](list)
    for name, station in zip(names_of(result.stations), result.stations, strict=True):
        for machine in machines_at(station, result.instance):
            places[machine].append(name)
    rows = [
        [
            machine,
            *(str(counts.get(machine, "any" if heading == "In stock" else 0)) for heading, counts in columns.items()),
            ", ".join(places[machine]),
        ]
        for machine in columns["Needed"]
    ]
    counted = [machine for machine in columns["Needed"] if not is_by_hand(machine)]
    totals = (
        "" if heading == "In stock" else str(sum(map(counts.__getitem__, counted)))
        for heading, counts in columns.items()
    )
    return TextTable(("Machine", *columns, "At stations"), rows and [*rows, ["Total", *totals, ""]], (0, -1))


def moves(result: Result) -> TextTable:
    """What to change, in the order of the stations."""
    tasks, changes = tasks_by_id(result.instance), defaultdict[str, list[str]](list)
    leaving = {id for station in result.stations for id in station.exit_tasks}
    for move in result.changes.tasks if result.changes else ():
        task = words.label(tasks[move.task])
        change = f"Move {task} to station {move.new_name}" if move.old else f"Add {task}, which is new"
        changes[move.old_name or move.new_name].append(change + ", on the way out" * (move.task in leaving))
    for name, change in people.transfers(result):
        changes[name].append(change)
    sites = result.changes.sites if result.baseline and result.changes else []
    for before, site in zip([None, *sites], sites, strict=False):
        old, new = site.old.workers, site.new.workers
        change = f"{'Add' if new > old else 'Take away'} {counted(abs(new - old), 'worker')}"
        if not old:
            where = f"after station {before.name}" if before else "at the head of the line"
            changes[site.name].insert(0, f"Open this station {where}, with {counted(new, 'worker')}")
        elif old != new:
            changes[site.name].append(f"{change}: from {old} to {new}" if new else f"{change}, and close the station")
        assert result.changes
        had, has = result.changes.machines_at(site)
        for verb, machines in (("Take away", had - has), ("Set up", has - had)):
            listed = ", ".join(f"{count} × {machine}" for machine, count in machines.items())
            changes[site.name] += [f"{verb} {listed}"] if machines else []
    order = [site.name for site in sites] or list(changes)
    return TextTable(("Station", "Change"), [(name, change) for name in order for change in changes[name]], (1,))


def transfers(result: Result) -> TextTable:
    """Those of the changes that say who goes where."""
    own = set(people.transfers(result))
    return TextTable(("Station", "Change"), [row for row in moves(result).rows if row in own] if own else [], (1,))


def before_and_after(before: Result, after: Result, figure: words.Written = figure) -> TextTable:
    def change(old: float | Fraction | None, new: float | Fraction | None) -> str:
        return f"{float(new) / float(old) - 1:+.1%}" if old and new is not None else ""

    def column(result: Result) -> list[str]:
        return [
            figure(result.cycle_time or Fraction(0)),
            words.output(result),
            words.share(result.efficiency),
            str(result.workers),
            str(len(result.stations)),
            "-" if result.total_machines is None else str(result.total_machines),
            words.share(result.utilization_std),
        ]

    names = (
        words.with_unit("Cycle time", after.instance),
        "Output an hour",
        "Line efficiency",
        "Workers",
        "Stations",
        "Machines",
        "Workloads differ by",
    )
    changes = [change(getattr(before, name), getattr(after, name)) for name in ("cycle_time", "output_per_hour")]
    changes += [f"{100 * ((after.efficiency or 0) - (before.efficiency or 0)):+.1f} points"]
    changes += [
        f"{(after.workers or 0) - (before.workers or 0):+}",
        f"{len(after.stations) - len(before.stations):+}",
        f"{(after.total_machines or 0) - (before.total_machines or 0):+}",
        "",
    ]
    rows = zip(names, column(before), column(after), changes, strict=True)
    return TextTable(("", "Before", "After", "Change"), [row for row in rows if row[2] != "-"])


def sweep(swept: Sweep) -> TextTable:
    def cycle_time(result: Result) -> str:
        return figure(result.cycle_time) + ("*" if result.stations and result.status != "optimal" else "")

    if swept.moves:
        return _sweep_of_moves(swept, cycle_time)
    timed = any(result.output_per_hour for result in swept.results)
    rows = []
    for result, alone in zip(swept.results, swept.one_per_station, strict=True):
        remarks = [_no_gain(swept, result)] if result.question.workers in swept.no_gain else []
        remarks += [f"{result.spare_workers} spare"] if result.spare_workers else []
        remarks += [f"gap {words.percent(result.gap)}"] if result.status == "feasible" else []
        remarks += [] if result.stations else [result.status]
        remarks += _output(result)
        rows.append(
            (
                str(result.question.workers),
                cycle_time(result),
                *([words.output(result)] if timed else []),
                words.share(result.efficiency),
                str(len(result.stations) or "-"),
                cycle_time(alone),
                words.share(alone.efficiency),
                "; ".join(remarks),
            )
        )
    first = ("Workers", words.with_unit("Cycle time", swept.instance), *(["Output an hour"] if timed else []))
    return TextTable((*first, "Efficiency", "Stations", "One a station", "Its efficiency", "Remarks"), rows, (-1,))


def _output(result: Result) -> list[str]:
    verdict = {True: ", which meets the demand", False: ", short of the demand", None: ""}[result.meets_demand]
    return [] if result.output is None else [f"makes {result.output:,}{verdict}"]


def _sweep_of_moves(swept: Sweep, cycle_time: Callable[[Result], str]) -> TextTable:
    rows = []
    for before, result in zip((None, *swept.results), swept.results, strict=False):
        gain = float(result.value / before.value - 1) if before and before.value and result.value else None
        rows.append(
            (
                str(result.question.max_moves),
                "-" if result.moves is None else str(result.moves),
                cycle_time(result),
                str(result.workers or "-"),
                f"{gain:+.1%}" if gain else "",
                words.share(result.efficiency),
                "; ".join(_output(result) if result.stations else [result.status]),
            )
        )
    headings = ("Moves allowed", "Made", words.with_unit("Cycle time", swept.instance), "Workers", "Change")
    return TextTable((*headings, "Efficiency", "Remarks"), rows, (-1,))


def sweep_legend(swept: Sweep) -> str:
    results = (*swept.results, *swept.one_per_station)
    if not results:
        return "Interrupted before any workforce was solved."
    statuses = {result.status for result in results if result.stations}
    sentences = [] if swept.moves else ["'One a station' is the cycle time with one worker at each station."]
    if not statuses:
        sentences.append("No line was found.")
    elif statuses == {"optimal"}:
        sentences.append(f"All cycle times{'' if all(r.stations for r in results) else ' shown'} are proven optimal.")
    else:
        sentences.append("* Not proven optimal, nor are the remarks that rest on it.")
    return " ".join(sentences + ["Interrupted: these are the workforces so far."] * swept.interrupted)


def _no_gain(swept: Sweep, result: Result) -> str:
    """Only a bound shows that another worker gains nothing; a search may just have failed."""
    return (
        "one more gains nothing" if result.question.workers in swept.proven_no_gain else "no gain found from one more"
    )
