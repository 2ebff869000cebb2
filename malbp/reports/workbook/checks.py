"""The hidden sheets Keys and Checks, which follow each task and test its rules."""

from __future__ import annotations

from collections.abc import Iterator

from malbp.formats.plans import CHECK, KEY
from malbp.formats.spreadsheets import Cell, Sheet, Value
from malbp.reports.workbook.layout import KEYS, OK, SLACK, Columns, Layout, first_of, literal
from malbp.schema.question import numbers_today


def sheets(layout: Layout) -> dict[str, Sheet]:
    """Each check is a formula that gives 1 when a rule is broken, beside the words for that."""
    keys, tasks, stations, checks = layout.keys, layout.tasks, layout.stations, Columns("Checks", ("broken", "words"))
    rules: list[list[tuple[str, str]]] = [[] for _ in layout.placed]
    for index, condition, words in _rules(layout):
        rules[index].append((condition, words))
    today, seen = numbers_today(layout.question), set[tuple[int, str]]()
    key_rows: list[list[Cell]] = []
    check_rows: list[list[Value | Cell]] = []
    for index, (task, at) in enumerate(layout.placed):
        number, crew = layout.numbers[at], layout.result.stations[at].workers
        own = {name: keys.beside(name, index) for name in KEYS}
        so_far = {name: f"{keys.first(name, index + 1)},{own[name]}" for name in ("station", "machine")}
        is_first = bool(task.machine) and (at, task.machine) not in seen
        seen.add((at, task.machine))
        broken, said = (
            f"{checks.cell(name, len(check_rows))}:{checks.beside(name, len(check_rows) + len(rules[index]) - 1)}"
            for name in checks.names
        )
        check_rows += [[Cell(0, f"IF({condition},1,0)"), words] for condition, words in rules[index]]
        unplaced = [
            (f"{own['station']}<=0", "has no station"),
            (
                f'COUNTIFS({stations.all("station")},{own["station"]},{stations.all("load")},">=0")=0',
                "its station is not in Stations: copy a row there",
            ),
        ]
        cells = {
            "task": Cell(task.id),
            "station": Cell(number, f"SUMIF({tasks.all(KEY)},{index + 1},{tasks.all('station')})"),
            "time": Cell(task.time, f"SUMIF({tasks.all(KEY)},{index + 1},{tasks.all('time')})"),
            "crew": Cell(crew, f"SUMIF({stations.all('station')},{own['station']},{stations.all('workers')})"),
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
                f"IF(OR({own['station']}<>{number},{own['crew']}<>{crew},"
                f"ABS({own['time']}-{literal(task.time)})>{literal(SLACK * task.time)}),1,0)",
            ),
            "moved": Cell(int(today[task.id] != number), f"IF({own['station']}<>{today[task.id]},1,0)")
            if task.id in today
            else Cell(0),
            CHECK: Cell(
                OK,
                first_of(unplaced, f'IFERROR(INDEX({said},MATCH(1,{broken},0)),"{OK}")' if rules[index] else f'"{OK}"'),
            ),
        }
        key_rows.append(layout.record(keys, cells))
    return {"Keys": Sheet([KEYS, *key_rows], hidden=True), "Checks": Sheet([checks.names, *check_rows], hidden=True)}


def _rules(layout: Layout) -> Iterator[tuple[int, str, str]]:
    """A task's row, a condition, and what is then wrong with the task."""
    row = {task.id: index for index, (task, _) in enumerate(layout.placed)}
    at = {id: layout.keys.cell("station", index) for id, index in row.items()}
    for index, (task, _) in enumerate(layout.placed):
        for before in task.predecessors if layout.checks_arcs else ():
            yield index, f"{at[before]}>{at[task.id]}", f"before its predecessor {before[:100]}"
            yield row[before], f"{at[before]}>{at[task.id]}", f"after its successor {task.id[:100]}"
        if task.max_workers:
            yield (
                index,
                f"{layout.keys.cell('crew', index)}>{task.max_workers}",
                f"its crew must not be over {task.max_workers}",
            )
        if task.stations:
            first, last = task.stations
            allowed = f"station {first}" if first == last else f"stations {first} to {last}"
            yield index, f"OR({at[task.id]}<{first},{at[task.id]}>{last})", f"is fixed to {allowed}"
    for group in layout.instance.rules.together:
        for id, other in zip(group, (*group[1:], group[0]), strict=True):
            yield row[id], f"{at[id]}<>{at[other]}", f"must be together with {other[:100]}"
    for group in layout.instance.rules.apart if layout.checks_apart else ():
        for id, other in ((id, other) for id in group for other in group if id != other):
            yield row[id], f"{at[id]}={at[other]}", f"must be apart from {other[:100]}"
