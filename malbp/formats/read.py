"""From a file, a shipped name or Python values to an instance or a solution."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Unpack

from malbp.basics import collector
from malbp.basics.errors import InputError, blaming
from malbp.basics.faults import Fault
from malbp.basics.keywords import taking
from malbp.basics.units import unit_named
from malbp.formats import alb, in2, json_text, projects
from malbp.formats.draft import Draft
from malbp.formats.findings import PLAIN_FORM, Findings
from malbp.formats.grids.cells import Grid
from malbp.formats.grids.graphviz import is_graphviz
from malbp.formats.options import FOR_SKILLS, PLAN, Options, PlanOptions, ReadingOptions, checked
from malbp.formats.sources import Source
from malbp.formats.stations import with_fixed
from malbp.formats.tasks import beside, reader, saved_plan
from malbp.schema.asking import to_today
from malbp.schema.instance import Instance, with_demands, with_reading
from malbp.schema.solution import Solution

_FOR_TABLES = re.compile(r"(?!task|station_|crew).*_column|sheet|observations|cells|where|repeated_rows")


@taking(ReadingOptions)
def read(
    source: str | os.PathLike[str] | Mapping[str, Any] | Any, *, baseline: Any = None, **options: Unpack[ReadingOptions]
) -> Instance:
    """Read a shipped name, a path, "-" for standard input, an open file, a DataFrame or a list of dicts.

    Where another reading of a table would change the answer, an `InputError` names the argument for each. A column is
    given by its header, its letter or its number from 1. `precedence` is an edge list or a matrix: a path, a DataFrame
    or a list of pairs. `together` and `apart` list groups of tasks likewise, or name a sheet that does. `model` has the
    demand of each model, by the name of its column or its sheet.

    `stock` has the count of each machine, or is a file or a sheet that lists them. `skills` is a file, a sheet or a
    DataFrame with a skill matrix, and `skill_values` says what its cells are. With today's line as `baseline`, a file
    or a solution, tasks can be fixed to its stations by their names.

    Of a project, it reads the current `scenario`, or the one named. Its question and today's line go with the instance.
    The instance's `reading` says what was chosen and what was skipped.
    """
    return read_with(source, {**options, "baseline": baseline})


@taking(PlanOptions)
def read_solution(
    source: str | os.PathLike[str] | Any, instance: Instance | None = None, **options: Unpack[PlanOptions]
) -> Solution:
    """Read a solution document, a saved plan, or a table of tasks, stations and workers, also as a DataFrame.

    Nothing is checked: `verify` does that. With the `instance`, a table may give tasks by name, and several in a cell.
    The other arguments settle what a table leaves open, and the solution's `reading` says what was chosen.
    """
    from malbp.formats.plans.reader import read_plan

    findings = Findings()
    file = Source(source, findings)
    given = checked(options)
    with blaming(file.label), _showing(findings):
        if not file.is_json:
            solution = read_plan(file.grids(), instance, given, findings)
        elif given:
            raise InputError("the options for a plan's sheet and columns are for tables; leave them out")
        elif projects.is_project(file.document):
            solution = projects.to_plan(file.document, instance)
        else:
            solution = Solution.from_dict(file.document)
    return replace(solution, source=file.label)


@contextmanager
def _showing(findings: Findings) -> Iterator[None]:
    """A refusal goes on with the table as it was seen."""
    try:
        yield
    except InputError as error:
        if findings.tables and not error.source:
            from malbp.formats.table.display import as_seen

            error.advice = f"{as_seen(findings.tables[-1])}\n{Fault(findings.advice)}".strip()
        raise


@collector.paused()
def read_with(source: Any, options: Options, findings: Findings | None = None) -> Instance:
    """The options may be those of a plan too, for `baseline`. `findings` keep what was seen, even after a refusal."""
    options = checked(options)
    findings = findings or Findings()
    draft = Draft(findings)
    sheets: list[Grid] = []
    file = Source(source, findings, options.get("encoding"))
    with blaming(file.label), _showing(findings):
        instance = _read_document(file, options)
        if instance:
            instance = _amended(instance, draft, options)
        else:
            sheets = file.grids("tasks")
            findings.sheets = [grid.sheet for grid in sheets if grid.sheet and grid.rows]
            instance = draft.finish(name=file.path.stem, **reader.read_tasks(sheets, draft, options))
            if saved_plan.is_one(sheets):
                instance = saved_plan.with_its_rules(instance, sheets, findings)
    if "scenario" in options and "project" not in findings.facts:
        raise InputError("‹scenario› is for a project that `malbp app` has saved, and this is none; leave it out")
    if "stock" in options:
        from malbp.formats.stock import with_stock

        instance = with_stock(instance, options, sheets, findings)
    if "skills" in options:
        from malbp.formats.skills.reader import with_people

        instance = with_people(instance, options, sheets, findings)
    for name in FOR_SKILLS:
        if name in options and "skills" not in options:
            raise InputError(f"‹{name}› is about a skill matrix; add ‹skills›, or leave it out")
    if draft.fixed or options.get("fix"):
        today = _todays_names(instance, options, findings)
        with blaming(file.label):
            instance = with_fixed(instance, draft.fixed, options.get("fix"), today, findings)
    return with_reading(instance, findings.added_to(instance.reading))


def _read_document(file: Source, options: Options) -> Instance | None:
    """None for a table. The content decides the format, and the name only where that leaves it open."""
    if isinstance(file.given, Instance):
        return file.given
    if isinstance(file.given, Mapping):
        return Instance.from_dict(file.given)
    text, name, suffix = file.text, file.path.stem, file.path.suffix.lower()
    if not text:
        return None
    if is_graphviz(text):
        raise InputError(f"this is a graph, which is read with ‹precedence›, beside the times. {PLAIN_FORM}")
    if file.is_json and projects.is_project(file.document):
        instance, file.findings.facts["project"] = projects.to_instance(file.document, options.get("scenario"))
        return instance
    if file.is_json:
        return json_text.to_instance(file.document, name) if json_text.is_instance(file.document) else None
    if suffix == ".alb" or re.match(r"(?i)\s*<[a-z ]+>[ \t]*\n", text):
        return alb.parse(text, name, Draft(file.findings))
    if suffix == ".in2" or in2.is_in2(text, suffix):
        return in2.parse(text, name, Draft(file.findings))
    return None


def _amended(instance: Instance, draft: Draft, options: Options) -> Instance:
    """Apply the options to an instance that did not come from a table."""
    for name in filter(_FOR_TABLES.fullmatch, options):
        raise InputError(f"‹{name}› is for tables, and this is none; leave it out")
    if options.get("model"):
        instance = with_demands(instance, reader.demands_in(options))
    if "time_unit" in options:
        instance = replace(instance, time_unit=unit_named(options["time_unit"]) or options["time_unit"])
    if not options.keys() & {"order", "precedence", "together", "apart"}:
        return instance
    for task in instance.tasks:
        draft.add_task(f"task {task.id!r}", task.id)
    for before, after in instance.arcs:
        draft.add_arc(draft.places[after], before, after)
    beside.read(draft, options, beside.named_arcs(options, []), [])
    draft.findings.refuse()
    tasks = (replace(task, predecessors=tuple(draft.predecessors[task.id])) for task in instance.tasks)
    groups: dict[str, Any] = {
        kind: (*getattr(instance.rules, kind), *own.values()) for kind, own in draft.groups.items()
    }
    return replace(instance, tasks=tuple(tasks), rules=replace(instance.rules, **groups))


def _todays_names(instance: Instance, options: Options, findings: Findings) -> list[str]:
    """Those of the baseline, or else any that the task table has. Its numbers stand as they are."""
    baseline = options.get("baseline")
    if baseline is None:
        return [] if all(map(str.isdigit, findings.stations)) else findings.stations
    if not isinstance(baseline, Mapping) and not hasattr(baseline, "stations"):
        baseline = read_solution(baseline, instance, **{name: options[name] for name in PLAN if name in options})
    return to_today(baseline, keeps_numbers=True).names
