"""The workbook of a plan that malbp saved, in the place of its task table."""

from __future__ import annotations

from dataclasses import replace

from malbp.basics.errors import InputError
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid
from malbp.formats.sources import saved_by_us
from malbp.formats.table.table import Table
from malbp.schema.instance import Instance
from malbp.schema.question import PARAMETERS
from malbp.schema.task_rules import with_task_rules


def is_one(grids: list[Grid]) -> bool:
    return len(grids) > 1 and saved_by_us(grids) == "plan"


def tasks_of(grids: list[Grid]) -> Grid:
    """The workbook cuts a long list of predecessors short."""
    for grid in grids:
        cells = [cell for row in grid.rows for cell in row]
        if "predecessors" in grid.top and not any(cell.endswith(", ...") or len(cell) >= 1000 for cell in cells):
            return grid
    raise InputError("this is a plan that malbp saved, and it lacks some precedence; give its task table instead")


def match_times(table: Table) -> None:
    """Those in its third column are only means if it has models, and only standards if it has people."""
    from malbp.formats.plans.saved import OWN_TIME, TIME_OF

    if table.options.keys() & {"time_column", "model"}:
        return
    table.take("time", table.columns[2:3])
    for header, option, lack in ((TIME_OF, "model", "models' demands"), (OWN_TIME, "skills", "people's skills")):
        if option not in table.options and any(cell.startswith(header) for cell in table.header):
            table.ask(
                f"this is a plan that malbp saved, and it lacks its {lack}; give its task table instead, or pass "
                f"{table.choices('time', table.all('time'))} alone"
            )


def with_its_rules(instance: Instance, grids: list[Grid], findings: Findings) -> Instance:
    """All that an instance can hold of them: those on tasks, those on stations, and the largest crew."""
    from malbp.formats.plans.reader import read_plan

    plan = read_plan(grids, instance, {}, Findings())
    recorded = {name: PARAMETERS[name].convert(value) for name, value in plan.question.items()}
    rules = replace(
        instance.rules, **{name: value for name, value in recorded.items() if hasattr(instance.rules, name)}
    )
    most = recorded.get("max_per_station", instance.max_per_station)
    findings.notes.append("took the tasks and the rules of a plan that malbp saved")
    return with_task_rules(replace(instance, rules=rules, max_per_station=most), plan.task_rules)
