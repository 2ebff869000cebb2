"""The live workbook of a line with shared operations. Its sheet Plan is edited, and all else follows from that."""

from __future__ import annotations

from typing import Any

from malbp.basics.units import seconds_in
from malbp.formats.plans.saved import CHECK, SAVED_CYCLE_TIME, SHARE_OF_IT
from malbp.formats.spreadsheets import SHARE, Cell, Sheet
from malbp.reports import alternatives, explanations, plan_rows, sharing, words
from malbp.reports.workbook import marks
from malbp.reports.workbook.layout import OK, Check, Columns, first_of, literal
from malbp.results.result import Result
from malbp.schema.instance import tasks_by_id
from malbp.schema.line import machines_at
from malbp.schema.machine_time import running_machines, time_in_machine
from malbp.schema.people import Person, time_of
from malbp.schema.portions import usual_tasks_each
from malbp.schema.question import PARAMETERS, present

_HIDDEN = ["w", "t", "pace", "runs in", "counts", "needs"]  # w and t count the worker and the task, from 1
_PLAN = Columns("Plan", ["worker", "task", SHARE_OF_IT, "name", "machine", "pieces an hour", "work", CHECK, *_HIDDEN])
_PEOPLE = Columns("People", ["person", "operations", "load", "pace", "busy", CHECK, "machines as saved"])
_OPERATIONS = Columns("Operations", ["operation", "name", "people", "covered", "capacity", CHECK, "machine", "runs in"])
_TO_ADD = 20  # empty rows in Plan
_ADVICE = (
    "Change the yellow cells in Plan: who does which task, and their share of its pieces. The empty rows are for more. "
    "The stock and the machine types are NOT checked here. To check all and print it, run malbp verify -o plan.html."
)


class _Book:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.timed = f"#,##0.{'0' * max(words.decimals(result), 1)}"
        self.people = present(result.instance, result.question) or [Person("anyone")]
        self.workers = {worker.name: worker for worker in result.stations}
        self.names = [*self.workers, *result.spare_people]
        self.doers = sharing.doers(result)
        self.ids = list(self.doers)
        self.pairs = [(worker, id) for worker in result.stations for id in worker.tasks]
        running = running_machines(result.instance)
        self.runs_in = {task.id: at for at, machine in enumerate(running, 1) for task in machine.tasks}
        seconds = seconds_in(result.instance.time_unit)
        self.hour = literal(3600 * result.question.pace_kept / seconds) if seconds else ""

    def of_plan(self, name: str) -> str:
        return _PLAN.first(name, len(self.pairs) + _TO_ADD)

    def person(self, name: str) -> Person:
        return next((person for person in self.people if person.name == name), self.people[0])

    def plan(self) -> Sheet:
        tasks = tasks_by_id(self.result.instance)
        rows = []
        for at in range(len(self.pairs) + _TO_ADD):
            own = _PLAN.beside(at)
            w, t, share = own["w"], own["t"], own[SHARE_OF_IT]
            time = f"N(INDEX(Times!$A$2:$XFD${len(self.ids) + 1},{t},{w}+2))"
            waits = f"INDEX(Times!$A$2:$A${len(self.ids) + 1},{t})"
            places = f"INDEX(Times!$B$2:$B${len(self.ids) + 1},{t})"
            same_machine = ",".join(f"{self.of_plan(name)},{own[name]}" for name in ("w", "runs in"))
            formulas = {
                "name": f'INDEX({_OPERATIONS["name"]},{t}+1)&""',
                "machine": f'INDEX({_OPERATIONS["machine"]},{t}+1)&""',
                "pieces an hour": f"{share}*{self.hour or 0}/MAX(cycle_time,1E-300)",
                "work": f"{share}*MAX({time},0)",
                "pace": f"INDEX({_PEOPLE['pace']},{w}+1)",
                "runs in": f"N(INDEX({_OPERATIONS['runs in']},{t}+1))",
                "counts": f"({own['work']}+{share}*{waits})/{places}",
                "needs": f"IF({own['runs in']}>0,SUMIFS({self.of_plan('counts')},{same_machine}),0)",
            }
            values: dict[str, Any] = dict.fromkeys(_PLAN.names, "") | dict.fromkeys(_HIDDEN, 0)
            for worker, id in self.pairs[at : at + 1]:
                values = self._saved_row(worker, tasks[id])
            cells = {name: Cell(values[name], look="editable") for name in ("worker", "task")}
            cells[SHARE_OF_IT] = Cell(values[SHARE_OF_IT] or None, "", "0%", "editable")
            for name, formula in formulas.items():
                number = {"work": self.timed, "pieces an hour": "0.0"}.get(name, "")
                otherwise = "0" if name in _HIDDEN else '""'
                cells[name] = Cell(values[name], f"IF({w}*{t}>0,{formula},{otherwise})", number)
            cells["w"] = Cell(values["w"], _position(own["worker"], _PEOPLE.first("person", len(self.names))))
            cells["t"] = Cell(values["t"], _position(own["task"], _OPERATIONS.first("operation", len(self.ids))))
            faults = [
                Check(f'{own["worker"]}&{own["task"]}=""', "", at >= len(self.pairs)),
                Check(f"{w}=0", "no such worker: see People"),
                Check(f"{t}=0", "no such task: see Operations"),
                Check(f"N({share})<=0", "has no share"),
                Check(f"{time}<0", "they cannot do it", values["task"] in self.person(values["worker"]).cannot),
            ]
            cells[CHECK] = first_of(faults)
            rows.append([cells[name] for name in _PLAN.names])
        return self._sheet(_PLAN, rows, len(_HIDDEN))

    def _saved_row(self, worker: Any, task: Any) -> dict[str, Any]:
        portion, time = worker.portions[task.id], time_of(self.person(worker.name), task)
        return {
            "worker": worker.name,
            "task": task.id,
            SHARE_OF_IT: portion,
            "name": task.name,
            "machine": task.machine,
            "pieces an hour": portion * (self.result.output_per_hour or 0),
            "work": portion * time,
            "w": self.names.index(worker.name) + 1,
            "t": self.ids.index(task.id) + 1,
            "pace": worker.pace,
            "runs in": self.runs_in.get(task.id, 0),
            "counts": portion * time_in_machine(task, time),
            "needs": next((machine.load for machine in worker.machine_loads if task.id in machine.tasks), 0),
        }

    def people_sheet(self) -> Sheet:
        most = self.result.question.max_tasks_each or usual_tasks_each(len(self.ids), len(self.workers))
        rows = []
        for at, name in enumerate(self.names):
            own, worker = _PEOPLE.beside(at), self.workers.get(name)
            waits = f"SUMPRODUCT(MAX(({self.of_plan('w')}={at + 1})*{self.of_plan('needs')}))"
            count = len(worker.tasks) if worker else 0
            faults = [Check(f"{own['operations']}>{most}", "has too many operations", count > most)]
            rows.append(
                [
                    Cell(name, look="bold"),
                    Cell(count, f"COUNTIF({self.of_plan('w')},{at + 1})"),
                    Cell(worker.load if worker else 0, _PLAN.sum_where("work", "w", at + 1), self.timed),
                    Cell(worker.pace if worker else 0, f"MAX({own['load']},{waits})", self.timed),
                    Cell(worker.utilization if worker else 0, f"{own['load']}/MAX(cycle_time,1E-300)", SHARE),
                    first_of(faults),
                    Cell(", ".join(machines_at(worker, self.result.instance)) if worker else None),
                ]
            )
        return self._sheet(_PEOPLE, rows)

    def operations(self) -> Sheet:
        result = self.result
        rows = []
        for at, (id, doers) in enumerate(self.doers.items()):
            own, task = _OPERATIONS.beside(at), tasks_by_id(result.instance)[id]
            pace = max(worker.pace for worker in doers)
            slowest = f"SUMPRODUCT(MAX(({self.of_plan('t')}={at + 1})*{self.of_plan('pace')}))"
            capacity = Cell(result.per_hour(pace) or 0, f"IFERROR({self.hour}/{slowest},0)", "0.0")
            faults = [Check(f"ABS({own['covered']}-1)>1E-9", "its shares are not 100%")]
            if task.max_workers:
                faults.append(Check(f"{own['people']}>{task.max_workers}", "too many", len(doers) > task.max_workers))
            faults.append(Check(f"{slowest}>=cycle_time*(1-1E-12)", sharing.BOTTLENECK, pace == result.cycle_time))
            rows.append(
                [
                    Cell(id, look="bold"),
                    Cell(task.name),
                    Cell(len(doers), f"COUNTIF({self.of_plan('t')},{at + 1})"),
                    Cell(1, _PLAN.sum_where(SHARE_OF_IT, "t", at + 1), "0%"),
                    capacity if self.hour else Cell(pace, slowest, self.timed),
                    first_of(faults),
                    Cell(task.machine),
                    Cell(self.runs_in.get(id, 0)),
                ]
            )
        return self._sheet(_OPERATIONS, rows, 1)

    def times(self) -> Sheet:
        """Each worker's own for each task, or -1 where they cannot do it."""
        people = list(map(self.person, self.names))
        rows: list[Any] = [["machine time", "places", *self.names]]
        for task in map(tasks_by_id(self.result.instance).__getitem__, self.ids):
            own = [-1 if task.id in person.cannot else time_of(person, task) for person in people]
            rows.append([task.machine_time, task.places, *own])
        return Sheet(rows, hidden=True)

    def _sheet(self, columns: Columns, rows: list[list[Cell]], hidden: int = 0) -> Sheet:
        def finish(book: Any, sheet: Any) -> None:
            last, at = len(columns.names) - 1, columns.names.index(CHECK)
            check, cells = f"${columns.beside(0)[CHECK]}", f"A2:{columns.beside(len(rows) - 1)[CHECK]}"
            sheet.set_column(at, at, 27)
            if hidden:
                sheet.set_column(last - hidden + 1, last, None, None, {"hidden": True})
            marks.mark(book, sheet, cells, f'{check}="{sharing.BOTTLENECK}"', marks.AMBER)
            marks.mark(
                book, sheet, cells, f'AND({check}<>"{OK}",{check}<>"",{check}<>"{sharing.BOTTLENECK}")', marks.RED
            )

        instance = self.result.instance
        capacity = "capacity an hour" if self.hour else words.with_unit("a piece every", instance)
        headings = {"capacity": capacity, "work": words.with_unit("work", instance)}
        header = [headings.get(name) or plan_rows.heading(name, instance) for name in columns.names]
        return Sheet([header, *rows], finish=finish)

    def summary(self) -> Sheet:
        result, saved, time = self.result, plan_rows.summary(self.result), words.plainly(self.result)
        marked = "+".join(
            f'COUNTIFS({cells},"?*",{cells},"<>{OK}",{cells},"<>{sharing.BOTTLENECK}")'
            for cells in (
                self.of_plan(CHECK),
                _PEOPLE.first(CHECK, len(self.names)),
                _OPERATIONS.first(CHECK, len(self.ids)),
            )
        )
        sentences = [explanations.proof(result, time), explanations.limit(result, time), *words.faults(result)]
        sentences += [*explanations.on_the_output(result, time).values(), *alternatives.what_if(result).values()]
        asked = [PARAMETERS[name].saved_as for name, value in result.question.recorded.items() if value is not None]
        cells = {
            "line": Cell(result.instance.name, look="bold"),
            words.with_unit("cycle time", result.instance): Cell(
                result.cycle_time, f"MAX({_PEOPLE['pace']})", self.timed, "bold", "cycle_time"
            ),
            "output per hour": Cell(
                result.output_per_hour, f"IFERROR({self.hour or 0}/cycle_time,0)", "#,##0.0", "bold"
            ),
            CHECK: first_of([Check(f"{marked}>0", "a row is marked: see Plan, People and Operations")]),
            "placed": Cell(result.workers, f'COUNTIF({_PEOPLE["operations"]},">0")'),
            "editing": Cell(_ADVICE),
            "as it was saved": Cell(" ".join(sentences)[:4000], look="quiet"),
            words.with_unit(SAVED_CYCLE_TIME, result.instance): Cell(result.cycle_time, "", self.timed, "quiet"),
            **{name: Cell(saved[name], look="quiet") for name in (*asked, "format", "version")},
        }
        rows: list[Any] = [
            [name, cell._replace(look=f"{cell.look} left")] for name, cell in cells.items() if cell.value is not None
        ]
        return Sheet([["figure", Cell("value", look="left")], *rows], finish=self._add_chart)

    def _add_chart(self, book: Any, sheet: Any) -> None:
        chart, count, column = book.add_chart({"type": "column"}), len(self.names), _PEOPLE.names.index("pace")
        series = {"categories": ["People", 1, 0, count, 0], "values": ["People", 1, column, count, column]}
        chart.add_series({**series, "fill": {"color": "#7aadd9"}, "gap": 15})
        chart.set_title({"name": "Each worker's time for a piece", "name_font": {"size": 12}})
        chart.set_legend({"none": True})
        chart.set_y_axis({"min": 0})
        chart.set_size({"width": 760, "height": 400})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 1)
        sheet.insert_chart(1, 2, chart, {"x_offset": 12, "object_position": 3})


def _position(cell: str, among: str) -> str:
    """Or 0. MATCH by itself would take some letters for wildcards."""
    return f'IFERROR(MATCH(1,INDEX(--({among}={cell}&""),0),0),0)'


def sheets(result: Result) -> dict[str, Sheet]:
    book = _Book(result)
    found = {"Summary": book.summary(), "Plan": book.plan(), "People": book.people_sheet()}
    return found | {"Operations": book.operations(), "Times": book.times()}
