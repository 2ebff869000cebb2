"""The hidden sheets Keys and Checks, which follow each task and test its rules."""

from __future__ import annotations

from collections.abc import Iterator

from malbp.formats.plans.saved import CHECK, IN, KEY, LEG, OUT
from malbp.formats.spreadsheets import Cell, Sheet, Value
from malbp.reports.workbook.layout import OK, SLACK, WAY, Check, Columns, Layout, first_of, literal
from malbp.schema.question import stretch

_TURN = 10**10  # beyond any station's number. The places on the way out count down from it.


def sheets(layout: Layout) -> dict[str, Sheet]:
    """Each check is a formula that gives 1 when a rule is broken, beside the words for that."""
    keys, tasks, stations, checks = layout.keys, layout.tasks, layout.stations, Columns("Checks", ("broken", "words"))
    rules, seen = _rules_of_each(layout), set[tuple[int, str]]()
    homes = layout.question.moves_from.number_of_task if layout.question.moves_from else {}
    numbers = {home: layout.number_of(home) for home in set(homes.values())}
    today = {id: numbers[home] for id, home in homes.items()}
    key_rows: list[list[Cell]] = []
    check_rows: list[list[Value | Cell]] = []
    for index, (task, at) in enumerate(layout.placed):
        number, crew = layout.numbers[at], layout.result.stations[at].workers
        own = {name: keys.beside(name, index) for name in keys.names}
        so_far = {name: f"{keys.first(name, index + 1)},{own[name]}" for name in ("station", "machine")}
        is_first = bool(task.machine) and (at, task.machine) not in seen
        seen.add((at, task.machine))
        broken, said = (
            f"{checks.cell(name, len(check_rows))}:{checks.beside(name, len(check_rows) + len(rules[index]) - 1)}"
            for name in checks.names
        )
        check_rows += [[Cell(int(holds), f"IF({condition},1,0)"), words] for condition, words, holds in rules[index]]
        unplaced = [
            Check(f"{own['station']}<=0", "its station is not in Stations" if layout.is_named else "has no station"),
            Check(
                f'COUNTIFS({stations.all(layout.place)},{own["station"]},{stations.all("load")},">=0")=0',
                "its station is not in Stations: copy a row there",
            ),
        ]
        place, moved = _place_along_the_way(layout, index), f"{own['station']}<>{number}"
        cells = {}
        if WAY in own:
            is_in, is_out = (f'COUNTIFS({tasks.all(KEY)},{index + 1},{tasks.all(LEG)},"{leg}")' for leg in (IN, OUT))
            cells[WAY] = Cell(place, f"IF({is_out}>0,{_TURN}-{own['station']},{own['station']})")
            unplaced.append(Check(f"{is_in}+{is_out}=0", f"its leg is not {IN!r} or {OUT!r}"))
            moved = f"{own[WAY]}<>{place}"
        cells |= {
            "task": Cell(task.id),
            "station": Cell(number, f"SUMIF({tasks.all(KEY)},{index + 1},{tasks.all(layout.place)})"),
            "time": Cell(task.time, f"SUMIF({tasks.all(KEY)},{index + 1},{tasks.all('time')})"),
            "crew": Cell(crew, f"SUMIF({stations.all(layout.place)},{own['station']},{stations.all('workers')})"),
            "machine": Cell(layout.machines.get(task.machine, 0)),
            # Whether it is the first at its station to use its machine, and then how many of those it takes.
            "first": Cell(int(is_first), f"IF(COUNTIFS({','.join(so_far.values())})=1,1,0)" * bool(task.machine)),
            "needs": Cell(is_first * crew, f"{own['first']}*{own['crew']}" * bool(task.machine)),
            "colour": Cell(layout.colouring.of_task.get(task.id, 0)),
            "layer": Cell(
                layout.layer_of[index], f"MIN(COUNTIF({so_far['station']}),{layout.layers})" * layout.stacks_places
            ),
            "changed": Cell(
                0,
                f"IF(OR({moved},{own['crew']}<>{crew},"
                f"ABS({own['time']}-{literal(task.time)})>{literal(SLACK * task.time)}),1,0)",
            ),
            "moved": Cell(int(today[task.id] != number), f"IF({own['station']}<>{today[task.id]},1,0)")
            if task.id in today
            else Cell(0),
            CHECK: first_of(
                unplaced,
                Cell(first_fault(rules[index]), f'IFERROR(INDEX({said},MATCH(1,{broken},0)),"{OK}")')
                if rules[index]
                else None,
            ),
        }
        key_rows.append(layout.record(keys, cells))
    return {
        "Keys": Sheet([keys.names, *key_rows], hidden=True),
        "Checks": Sheet([checks.names, *check_rows], hidden=True),
    }


def _place_along_the_way(layout: Layout, index: int) -> int:
    task, at = layout.placed[index]
    is_out = layout.question.layout and task.id in layout.result.stations[at].exit_tasks
    return _TURN - layout.numbers[at] if is_out else layout.numbers[at]


def faults_of_tasks(layout: Layout) -> list[str]:
    """What each task's check says as the plan is saved."""
    return list(map(first_fault, _rules_of_each(layout))) if layout.result.violations else [OK] * len(layout.placed)


def first_fault(checks: list[Check]) -> str:
    return next((check.text for check in checks if check.holds), OK)


def _rules_of_each(layout: Layout) -> list[list[Check]]:
    rules: list[list[Check]] = [[] for _ in layout.placed]
    for index, check in _rules(layout):
        rules[index].append(check)
    return rules


def _rules(layout: Layout) -> Iterator[tuple[int, Check]]:
    """A task's row, and a check of it."""
    row = {task.id: index for index, (task, _) in enumerate(layout.placed)}
    at = {id: layout.keys.cell("station", index) for id, index in row.items()}
    now, today = {task.id: layout.numbers[place] for task, place in layout.placed}, layout.question.today
    way = {id: layout.keys.cell(WAY, index) for id, index in row.items()} if layout.question.layout else at
    way_now = {id: _place_along_the_way(layout, index) for id, index in row.items()}
    for index, (task, place) in enumerate(layout.placed):
        for before in task.predecessors if layout.checks_arcs else ():
            condition, holds = f"{way[before]}>{way[task.id]}", way_now[before] > way_now[task.id]
            yield index, Check(condition, f"before its predecessor {before[:100]}", holds)
            yield row[before], Check(condition, f"after its successor {task.id[:100]}", holds)
        if most := task.max_workers:
            holds = layout.result.stations[place].workers > most
            yield index, Check(f"{layout.keys.cell('crew', index)}>{most}", f"its crew must not be over {most}", holds)
        if task.stations:
            first, last = map(layout.number_of, task.stations)
            if layout.question.new_stations and today and task.stations[1] > len(today.stations):
                last = layout.question.max_stations or last
            allowed = stretch(*task.stations, layout.question)
            condition = f"OR({at[task.id]}<{first},{at[task.id]}>{last})"
            yield index, Check(condition, f"is fixed to {allowed}", not first <= now[task.id] <= last)
    for group in layout.instance.rules.together:
        for id, other in zip(group, (*group[1:], group[0]), strict=True):
            yield (
                row[id],
                Check(f"{at[id]}<>{at[other]}", f"must be together with {other[:100]}", now[id] != now[other]),
            )
    for group in layout.instance.rules.apart if layout.checks_apart else ():
        for id, other in ((id, other) for id in group for other in group if id != other):
            yield row[id], Check(f"{at[id]}={at[other]}", f"must be apart from {other[:100]}", now[id] == now[other])
