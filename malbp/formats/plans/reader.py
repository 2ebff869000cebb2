"""From the grids of a plan to its stations."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from operator import itemgetter
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import to_count
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid, Row, check_cell
from malbp.formats.options import Options
from malbp.formats.plans import columns, saved, shares
from malbp.formats.sources import choose_sheet, refuse_our_report, saved_by_us
from malbp.formats.stations import in_order, key_of
from malbp.formats.table.numbers import roughly
from malbp.formats.table.references import Ids, loosely
from malbp.formats.table.table import Table
from malbp.formats.words import is_word, means_nothing, says, says_only
from malbp.schema.instance import Instance
from malbp.schema.people import SEPARATOR, Names
from malbp.schema.solution import Solution
from malbp.schema.station import Station

# A row of a saved plan has the crew of the station at which it was saved. So of a station's crew, those rows know best
# that stayed there, then those that left it, and last those that came.
_STAYED, _LEFT, _CAME = range(3)


def read_plan(grids: list[Grid], instance: Instance | None, options: Options, findings: Findings) -> Solution:
    """With the `instance`, a cell may list several tasks, by their ids, their names, or both as reports write them."""
    is_ours = saved_by_us(grids) == "plan"
    if not is_ours:
        refuse_our_report(grids, "plan")
    tasks, staff = (instance.tasks, instance.people) if instance else ((), ())
    spellings = [(text, task.id) for task in tasks if task.name for text in (task.name, f"{task.id} {task.name}")]
    ids, people = Ids((task.id for task in tasks), spellings), Ids(person.name for person in staff)
    sheets = [grid for grid in grids if grid.rows and not grid.hidden and not saved.pairs_of(grid)]
    scouted = {grid: columns.matched(grid, ids, people, Findings(), {}) for grid in sheets if sheets[1:]}

    def rank(grid: Grid) -> int:
        table = scouted.get(grid)
        if not (table and table["task"] and (table["station"] or "station_column" in options)):
            return 0
        if is_ours and grid.sheet in ("Tasks", "Plan"):
            return 3
        return 2 if table.all("share", "pieces") or "person" not in table.uses else 1

    grid = choose_sheet(grids, "plan_sheet", options, rank)
    table = columns.matched(grid, ids, people, findings, options)
    is_by_person = "person" in table.uses
    plan = _Plan(people, options.get("station_case", is_ours and "keep") == "keep", is_by_person)
    # A task table in the instance's own order needs no ids, and its names may repeat.
    if tasks and [loosely(row[table["task"]]) for row in table.typical] == [loosely(task.name) for task in tasks]:
        for row, task in zip(table.typical, tasks, strict=True):
            row.id = task.id
    if not table["station"] or not table["task"]:
        raise InputError(
            "there is no table with the columns 'task' and 'station'; give one such as task,station,workers, or name "
            f"yours with ‹task_column› and {table.choices('station', table.free()) or '‹station_column›'}"
        )
    # Another sheet counts only if it has nothing but the stations with their crews.
    crewed = [own for own in scouted.values() if own["station"] and own.all("crew", "people") and not own["task"]]
    crewed = [
        own for own in crewed if not (own.grid.is_turned or is_by_person)
    ]  # which lists figures, such as the number of stations
    for own in [table, *crewed]:
        for row in own.rows:
            with findings.at(own.grid.place(row.number)):
                plan.add(own, row)
    crew = next(filter(None, (own.label("crew") for own in [table, *crewed])), None)
    stations = plan.stations(findings, has_sizes=bool(crew), are_pieces=bool(table["pieces"]))
    if not (crew or table["people"] or is_by_person):
        findings.notes.append("each station has one worker, as no column has the crews")
    if not is_ours:
        table.report()
    findings.facts |= {
        "sheet": grid.sheet,
        "crew_column": crew,
        "id_column": table.label("task"),
        "station_column": table.label("station"),
    }
    entering = frozenset(plan.legs["way_in"] - plan.legs["way_out"]) if table.all("leg", "exit") else None
    solution = Solution(stations, reading=findings.added_to(None), entry_tasks=entering)
    return saved.with_what_it_records(solution, grids, table)


class _Plan:
    def __init__(self, people: Ids, keeps_case: bool, is_by_person: bool) -> None:
        self._is_by_person = is_by_person
        self._people = people
        self._keeps_case = keeps_case
        self._names: dict[str, str] = {}  # the first spelling of each station
        self._tasks = defaultdict[str, list[str]](list)
        self._places: dict[str, float] = {}
        self._crews = defaultdict[tuple[str, str], list[Any]](list)  # what rows say of each, and how well they know
        self._amounts = defaultdict[str, dict[str, Fraction]](dict)  # of each task, by station
        self.legs = defaultdict[str, set[str]](set)

    def _station(self, cell: str) -> str:
        key = cell if self._keeps_case and not cell.isdigit() else key_of(cell)
        return self._names.setdefault(key, " ".join(cell.split()))

    def add(self, table: Table, row: Row) -> None:
        cells = [row.id] if row.id else [row[column] for column in table.all("task", "exit") if row[column]]
        listed = list(
            dict.fromkeys(id for cell in cells for id in (table.ids.listed_in(cell) if table.ids else [cell]))
        )
        station = row[table["station"]]
        # A row that names no known task may be a total or a heading. If it was a task, that shows as missing.
        if table.ids.keys().isdisjoint(listed):
            words = [cell for cell in row.filled if cell not in self._names.values()][:3]
            is_aside = any(says(word, "total") or says_only(word, "setting") for word in words) or not row.filled[1:]
            if not (station or listed) or (is_aside and table.ids) or any(says_only(word, "total") for word in words):
                table.skipped.append(row)
                return
        if not check_cell(station, "the station").strip("-") or is_word(station, "no_station"):
            raise InputError(f"task {quote(', '.join(listed))} has no station; fill one in")
        row.id = "" if listed[1:] else "".join(listed)
        station = self._station(station)
        amount = shares.amount_in(table, row)
        for id in map(str, listed):
            if amount is None or station not in self._amounts[id]:
                self._tasks[station].append(id)
            if amount is not None:
                self._amounts[id][station] = self._amounts[id].get(station, 0) + amount
        self._tasks.setdefault(station, [])

        leg = row[table["leg"]]  # if it is blank, the verifier finds it
        if says(leg, "-way_in -way_out") and not means_nothing(leg):
            raise InputError(f"the leg is {quote(leg)}; give 'in' or 'out', or leave it blank to have it found")
        self.legs["way_out"].update(listed if says(leg, "way_out") else table.ids.listed_in(row[table["exit"]]))
        if leg or table["exit"]:
            self.legs["way_in"].update(listed)
        self._add_crew(table, row, station)

    def _add_crew(self, table: Table, row: Row, station: str) -> None:
        home = self._station(row[table[saved.FORMER]] or station)
        size, names = row[table["crew"]], [part.strip() for part in row[table["people"]].split(SEPARATOR)]
        if self._people:
            names = [name for part in names for name in self._people.listed_in(part)]
        said = {
            "people": Names(filter(None, names)),
            "workers": size and to_count(size.replace(",", "."), "the crew", limits.MAX_WORKERS, 0),
        }
        for what, crew in said.items():
            if crew or crew == 0:
                self._tasks.setdefault(home, [])
                for own, how in [(home, _STAYED)] if home == station else [(home, _LEFT), (station, _CAME)]:
                    self._crews[what, own].append((how, table.grid.place(row.number), crew))
        if row[table[saved.PLACE]]:
            self._places.setdefault(home, min(roughly(row[table[saved.PLACE]]) or 0, limits.MAX_TASKS))

    def _crew(self, what: str, station: str, findings: Findings) -> Any:
        said = sorted(self._crews[what, station], key=itemgetter(0)) or [(0, "", None)]
        best, first, own = said[0]
        for how, place, crew in said:
            if how == best != _LEFT and {*str(crew).split("; ")} != {*str(own).split("; ")}:
                problem = f"station {station} has {quote(str(crew))} here, but {quote(str(own))} in {first}"
                findings.fault(place, f"{problem}; give its whole crew on each of its rows, or on just one")
        return own

    def stations(self, findings: Findings, has_sizes: bool, are_pieces: bool) -> tuple[Station, ...]:
        portions = {id: shares.to_portions(own, are_pieces) for id, own in self._amounts.items()}
        is_shared = self._is_by_person or any(len(own) > 1 for own in portions.values())
        names = list(self._tasks) if is_shared else in_order(list(self._tasks))
        if self._places.keys() >= set(names):
            names.sort(key=self._places.__getitem__)
        stations = []
        number = 0
        for name in names:
            people = self._crew("people", name, findings) or ()
            if self._is_by_person and self._people:
                people = [self._people.find(name) or name]
            size = self._crew("workers", name, findings) if has_sizes else len(people) or 1
            if size is None:
                findings.fault(f"station {quote(name)}", "it has no number of workers; give it one")
            number = max(number + 1, int(self._places.get(name, 0)))  # one that was added may have a place of 2.5
            tasks = self._tasks[name]
            leaving = [id for id in tasks if id in self.legs["way_out"]]
            place = number if self._places else None
            own = {id: portions[id][name] for id in tasks if name in portions.get(id, ())}
            stations.append(
                Station(size or 0, tasks, place, label=name, people=people, exit_tasks=leaving, portions=own)
            )
        findings.refuse()
        return tuple(stations)
