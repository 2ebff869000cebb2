"""The hidden sheets Keys and Checks, which follow each task and test its rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, permutations

from malbp.formats.plans.saved import CHECK, IN, KEY, LEG, MACHINE_LOAD, MACHINE_TIME, OUT, PLACES
from malbp.formats.spreadsheets import Cell, Sheet
from malbp.reports.workbook.layout import OK, SLACK, WAY, Check, Columns, Layout, Placed, first_fault, first_of, literal
from malbp.schema.machine_time import time_in_machine
from malbp.schema.question import stretch

_TURN = 10**10  # beyond any station's number. The places on the way out count down from it.
_CHECKS = Columns("Checks", ("broken", "words"))

Rules = dict[str, list[Check]]  # by task


def sheets(layout: Layout, rules: Rules) -> dict[str, Sheet]:
    """Each check is a formula that gives 1 when a rule is broken, beside the words for that."""
    keys, tasks = layout.keys, layout.tasks
    homes = layout.question.moves_from.number_of_task if layout.question.moves_from else {}
    number_of = cache(layout.number_of)
    in_use = set()
    key_rows = []
    check_rows: list[tuple[Cell, str]] = []
    for index, placed in enumerate(layout.placed):
        task, station, layer, _ = placed
        own = keys.beside(index)
        so_far = {name: f"{keys.first(name, index + 1)},{own[name]}" for name in ("station", "machine")}
        cells = {
            "task": Cell(task.id),
            "station": Cell(station.place, tasks.sum_where(layout.place, KEY, index + 1)),
            "time": Cell(task.time, tasks.sum_where("time", KEY, index + 1)),
            "crew": Cell(station.workers, layout.stations.sum_where("workers", layout.place, own["station"])),
            "machine": Cell(layout.machines.get(task.machine, 0)),
            "colour": Cell(layout.colouring.of_task.get(task.id, 0)),
            "layer": Cell(layer),
            **dict.fromkeys(("first", "needs", "moved"), Cell(0)),
        }
        if task.machine:  # Whether it is the first at its station to use its machine, and then how many that takes.
            is_first = (station.place, task.machine) not in in_use
            in_use.add((station.place, task.machine))
            cells["first"] = Cell(int(is_first), f"IF(COUNTIFS({','.join(so_far.values())})=1,1,0)")
            cells["needs"] = Cell(is_first * station.workers, f"{own['first']}*{own['crew']}")
        if layout.stacks_places:
            cells["layer"] = Cell(layer, f"MIN(COUNTIF({so_far['station']}),{layout.layers})")
        if task.id in homes:
            today = number_of(homes[task.id])
            cells["moved"] = Cell(int(today != station.place), f"IF({own['station']}<>{today},1,0)")

        unplaced = _unplaced(layout, own["station"])
        if WAY in own:
            is_in, is_out = (f'COUNTIFS({tasks[KEY]},{index + 1},{tasks[LEG]},"{leg}")' for leg in (IN, OUT))
            cells[WAY] = Cell(_along_the_way(placed), f"IF({is_out}>0,{_TURN}-{own['station']},{own['station']})")
            unplaced.append(Check(f"{is_in}+{is_out}=0", f"its leg is not {IN!r} or {OUT!r}"))
        moved = f"{own.get(WAY, own['station'])}<>{_along_the_way(placed)}"
        retimed = f"ABS({own['time']}-{literal(task.time)})>{literal(SLACK * task.time)}"
        if MACHINE_LOAD in own:
            cells |= _in_its_machine(layout, index)
            counts = time_in_machine(task, task.time)
            retimed += f",ABS({own['counts']}-{literal(counts)})>{literal(SLACK * counts)}"
        cells["changed"] = Cell(0, f"IF(OR({moved},{own['crew']}<>{station.workers},{retimed}),1,0)")

        cells[CHECK] = first_of(unplaced)
        if rules[task.id]:
            first = len(check_rows)
            check_rows += [
                (Cell(int(holds), f"IF({condition},1,0)"), text) for condition, text, holds in rules[task.id]
            ]
            last = _CHECKS.beside(len(check_rows) - 1)
            broken, said = (f"{_CHECKS.cell(name, first)}:{last[name]}" for name in last)
            found = first_of(unplaced, f'IFERROR(INDEX({said},MATCH(1,{broken},0)),"{OK}")')
            cells[CHECK] = found._replace(value=first_fault(rules[task.id]))
        key_rows.append(layout.row(keys, cells))
    return {
        "Keys": Sheet([keys.names, *key_rows], hidden=True),
        "Checks": Sheet([_CHECKS.names, *check_rows], hidden=True),
    }


def _in_its_machine(layout: Layout, index: int) -> dict[str, Cell]:
    """Each task has the whole load of its machine at its station, if that runs on alone there."""
    keys, tasks = layout.keys, layout.tasks
    task, station, *_ = layout.placed[index]
    own = keys.beside(index)
    alike = ",".join(f"{keys.first(name, len(layout.placed))},{own[name]}" for name in ("station", "runs in"))
    runs, counted = (f"SUMIFS({keys.first(name, len(layout.placed))},{alike})" for name in (MACHINE_TIME, "counts"))
    places = f"MAX({tasks.sum_where(PLACES, KEY, index + 1)},1)"
    load = next((machine.load for machine in station.machine_loads if task.id in machine.tasks), 0)
    return {
        "runs in": Cell(layout.machines.get(task.machine, -1 - index)),
        MACHINE_TIME: Cell(task.machine_time, tasks.sum_where(MACHINE_TIME, KEY, index + 1)),
        "counts": Cell(time_in_machine(task, task.time), f"({own['time']}+{own[MACHINE_TIME]})/{places}"),
        MACHINE_LOAD: Cell(load, f"IF({runs}>0,{counted},0)"),
    }


def _unplaced(layout: Layout, number: str) -> list[Check]:
    is_listed = f'COUNTIFS({layout.stations[layout.place]},{number},{layout.stations["load"]},">=0")'
    return [
        Check(f"{number}<=0", "its station is not in Stations" if layout.is_named else "has no station"),
        Check(f"{is_listed}=0", "its station is not in Stations: copy a row there"),
    ]


def _along_the_way(placed: Placed) -> int:
    return _TURN - placed.station.place if placed.record.get(LEG) == OUT else placed.station.place


def rules_of_each(layout: Layout) -> Rules:
    rules = defaultdict(list)
    for id, check in _rules(layout) if layout.is_live else ():
        rules[id].append(check)
    return rules


def _rules(layout: Layout) -> Iterator[tuple[str, Check]]:
    """Each with the task that it is shown at."""
    question, keys = layout.question, layout.keys
    at, way, now, way_now = {}, {}, {}, {}  # cells, and their values as the plan is saved
    for index, placed in enumerate(layout.placed):
        id = placed.task.id
        at[id] = keys.cell("station", index)
        way[id] = keys.cell(WAY, index) if question.is_u else at[id]
        now[id] = placed.station.place
        way_now[id] = _along_the_way(placed)

    for index, (task, station, *_) in enumerate(layout.placed):
        id = task.id
        for before in task.predecessors if layout.checks_arcs else ():
            condition = f"{way[before]}>{way[id]}"
            holds = way_now[before] > way_now[id]
            yield id, Check(condition, f"before its predecessor {before[:100]}", holds)
            yield before, Check(condition, f"after its successor {id[:100]}", holds)
        most = task.max_workers
        if most:
            yield (
                id,
                Check(
                    f"{keys.cell('crew', index)}>{most}", f"its crew must not be over {most}", station.workers > most
                ),
            )
        if task.stations:
            first, last = map(layout.number_of, task.stations)
            if question.new_stations and question.today and task.stations[1] > len(question.today.stations):
                last = question.max_stations or last
            allowed = stretch(*task.stations, question)
            yield (
                id,
                Check(f"OR({at[id]}<{first},{at[id]}>{last})", f"is fixed to {allowed}", not first <= now[id] <= last),
            )
    for group in layout.instance.rules.together:
        for id, other in pairwise((*group, group[0])):
            yield id, Check(f"{at[id]}<>{at[other]}", f"must be together with {other[:100]}", now[id] != now[other])
    for group in layout.instance.rules.apart if layout.checks_apart else ():
        for id, other in permutations(group, 2):
            yield id, Check(f"{at[id]}={at[other]}", f"must be apart from {other[:100]}", now[id] == now[other])
