"""From the grids of a task table to a draft of its line."""

from __future__ import annotations

from typing import Any

from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import to_share
from malbp.formats.draft import Draft
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid, check_cell
from malbp.formats.options import Options, files_in, pairs_in
from malbp.formats.sources import choose_sheet, refuse_our_report
from malbp.formats.stations import names_in
from malbp.formats.table.numbers import exact
from malbp.formats.table.references import Ids
from malbp.formats.table.shapes import find_table
from malbp.formats.table.table import Table
from malbp.formats.tasks import beside, columns, links, machine_times, precedence, rules, saved_plan, times
from malbp.formats.tasks.time_columns import example_of_models
from malbp.formats.words import known_category
from malbp.schema.models import to_models


def demands_in(options: Options) -> Options:
    demands: dict[str, Any] = {}
    for name, demand in pairs_in(options.get("model"), r"(?<=[\d%])[,;] *(?=\D.*=)"):
        if not name or name in demands:
            raise InputError(f"‹model› has {quote(name or demand)} twice, or with no demand; write it like basic=60")
        demands[name] = to_share(demand, "a demand") if demand.endswith("%") else demand
    return to_models(demands)


def read_tasks(grids: list[Grid], draft: Draft, options: Options) -> dict[str, Any]:
    """Returns the settings of the instance."""
    is_a_plan = saved_plan.is_one(grids)
    if is_a_plan:
        grids = [saved_plan.tasks_of(grids)]
    refuse_our_report(grids, "task table")
    demands = demands_in(options)
    sheets = {name: grid for name in demands for grid in grids if name.casefold() == str(grid.sheet).casefold()}
    if not demands or len(sheets) < len(demands):
        rivals = [grid for grid in grids if grid.sheet not in files_in(options)] or grids
        example = example_of_models([str(grid.sheet) for grid in rivals if grid.rows])
        sheets = {"": choose_sheet(rivals, "sheet", options, _rank, example)}
    others = [grid for grid in grids if grid.rows and grid not in sheets.values()]
    arcs = beside.named_arcs(options, others)
    references = [cell for grid in arcs or filter(precedence.has_arcs, others) for cell in grid.top]
    unit = ""
    for model, grid in sheets.items():
        table = find_table(grid, draft.findings, options)
        if is_a_plan:
            saved_plan.match_times(table)
        models = columns.match(table, {} if model else demands, references)
        unit = unit or times.unit_of(table)
        _describe(table)
        _add_tasks(table, draft, model, list(models), unit)
        precedence.read_columns(table, draft)
        rules.read_columns(table, draft)
        columns.refuse_prose(table)
        if not is_a_plan:
            table.report(model and f" of {grid}")
    beside.read(draft, options, arcs, others)
    if not draft.findings.precedence and "order" not in options and len(draft.tasks) > 1:
        beside.ask_for_the_order(table, others)
    return {"time_unit": unit, "models": models or demands}


def _rank(grid: Grid) -> tuple[int, bool]:
    """How much a sheet looks like a task table. It can raise no doubt here."""
    table = find_table(grid, Findings(), {})
    if precedence.has_arcs(grid) and not table.free("predecessor", "successor"):
        return 0, True
    if table["time"] or table.numeric("time", "cycle") or len(table.numeric("part")) > 1:
        return 3 + bool(table.free("id", "task", "name", "number", "predecessor", "")), True
    links.match_links(table, [])
    if table["predecessor"] and table.numeric(""):
        return 4, True
    if "time" in (column.role for column in table.columns):
        return 2, not table.grid.is_turned
    return bool(table.numeric()), not columns.lists_settings(table)


def _add_tasks(table: Table, draft: Draft, model: str, models: list[str], unit: str) -> None:
    """`model` is that of the whole sheet, and `models` are those of its columns."""
    earlier = Ids(draft.tasks)  # of other models
    name = table["name"].index
    for row in table.rows:
        row.id = (earlier and earlier.find(row.id)) or row.id
        row.task = {"name": str(row[name]), "times": {}} if models else {"name": str(row[name])}
        if row.id[:1] in "#":
            with table.findings.at(table.grid.place(row.number)):
                if not check_cell(row.id, "the id"):
                    raise InputError("this task has no id; give it one")
    table.rows = [row for row in table.rows if row.id]
    times.read_times(table, models, unit)
    times.read_variation(table, unit)
    machine_times.read(table, unit)
    times.multiply(table)
    for row, cell in table.read(table["category"], "the category"):
        row.task["category"] = known_category(cell) or cell
    if model and not table["id"]:
        table.ask(f"{table.grid} has no ids to match its tasks by; give it a column of them")
    is_a_study = table.options.get("repeated_rows") == "mean"
    for row in table.rows:
        task = row.task
        if task.get("time") == 0:
            table.findings.notes.append("took each row with a time of 0 for a task, and not for a heading")
        if model:
            task["times"] = {model: task.pop("time", None)}
        elif is_a_study:
            task["observations"] = [task.pop("time", "")]
        if row.id in draft.tasks and "machine_time" in task:
            _keep_the_longest_run(draft.tasks[row.id], task, table)
        if row.id in earlier and model not in draft.tasks[row.id]["times"]:
            draft.tasks[row.id]["times"] |= task["times"]
        elif is_a_study and row.id in draft.tasks:
            draft.tasks[row.id]["observations"] += task["observations"]
        else:
            draft.add_task(table.grid.place(row.number), row.id, **task)
    draft.left_out |= {row.id for row in table.left_out} - draft.tasks.keys()
    if earlier:
        table.ids = Ids(draft.tasks, dashes=table.options.get("dashes"))


def _keep_the_longest_run(known: dict[str, Any], task: dict[str, Any], table: Table) -> None:
    """A task has one machine time, though it may be given for each model, or with each reading."""
    runs = [known.get("machine_time", 0), task["machine_time"]]
    if exact(runs[0]) != exact(runs[1]):
        table.findings.notes.append("took the longest of a task's machine times")
    known["machine_time"] = max(runs, key=exact)
    known.setdefault("places", task.get("places", 1))


def _describe(table: Table) -> None:
    table.take("station", table.free("station")[:1])
    table.findings.stations = names_in(table["station"].cells and [row[table["station"]] for row in table.rows])
    table.findings.facts |= {
        **{f"{use}_column": table.label(use) for use in ("id", "name", "time", "station", "category", "quantity")},
        "sheet": table.grid.sheet,
        "header_row": table.header.number or None,
        "variation": ", ".join(map(str, table.all(*times.VARIATIONS, "observation"))) or None,
    }
    table.findings.facts["time_column"] = table.label("time") or "the mean time"
