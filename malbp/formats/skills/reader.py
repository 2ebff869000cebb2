"""From a skill matrix to the people of a line."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import InputError, blaming, counted, named, quote, suggest
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid
from malbp.formats.options import Options
from malbp.formats.skills.shapes import Entries, find_entries, naming
from malbp.formats.skills.values import Scale
from malbp.formats.skills.work import BY_HAND, Work
from malbp.formats.sources import choose_sheet, grids_beside
from malbp.formats.table.table import Table
from malbp.formats.words import role_of
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.people import Person

_FAR_OFF = 10  # times the tasks' own, or that part of them

_Skills = dict[str, Fraction]  # by the key of the work


def with_people(instance: Instance, options: Options, sheets: list[Grid], findings: Findings) -> Instance:
    work = Work(instance)
    grids = grids_beside(options["skills"], "skills", sheets, options)
    with blaming(grids[0].file):
        grid = choose_sheet(
            grids,
            "skills_sheet",
            options,
            lambda own: naming(own.top, work) > 0 and "predecessor" not in map(role_of, own.top),
        )
        table, entries = find_entries(replace(grid, file=None), work, findings, options)
        entries = _of_this_line(table, entries, work, options)
        scale = Scale(
            {cell for *_, cell in entries}, table["value"].header, options.get("skill_values"), instance.time_unit
        )
        skills = _by_person(table, entries, scale)
        free = _unlisted(work, {key for _, _, key, _ in entries}, options, table)
        overall = table["efficiency"]
        people = []
        for name, row in {row.id: row for row in table.rows}.items():
            with findings.at(table.grid.place(row.number)):
                efficiency = Fraction(1)
                if overall and scale.kind == "marks":
                    if not row[overall]:
                        raise InputError(f"{quote(name)} has no efficiency; fill it in, with 100% for the standard")
                    efficiency = Scale({"0.5", *overall.cells}, overall.header, None, "").read(row[overall])
                people.append(_person(name, skills[name], free, efficiency, scale, work))
        findings.refuse()
    table.report(" of the skills")
    findings.notes.append(f"took {counted(len(people), 'person')} from the skills, with the cells as {scale.kind}")
    return replace(instance, people=tuple(people))


def _of_this_line(table: Table, entries: Entries, work: Work, options: Options) -> Entries:
    """Each with the key of its work."""
    texts = [text for task in work.instance.tasks for text in (task.id, task.name, task.machine)]
    for text, (row, column) in {text: (row, own) for row, own, text, _ in entries if not work.find(text)}.items():
        if "other_skills" in options:
            table.findings.skipped.append(f"{quote(text)} of the skills")
            continue
        place = table.grid.line(column.index + 1, across=True) if text == column.header else table.grid.line(row.number)
        remedy = "correct it, or pass ‹other_skills skip› if it is for another line"
        table.findings.fault(place, f"{quote(text)} is no task or machine of the line{suggest(text, texts)}; {remedy}")
    table.findings.refuse()
    # A sign may have the selector that makes an emoji of it.
    return [
        (row, own, work.find(text), cell.rstrip("\ufe0e\ufe0f")) for row, own, text, cell in entries if work.find(text)
    ]


def _by_person(table: Table, entries: Entries, scale: Scale) -> dict[str, _Skills]:
    """Where a skill comes twice, the cells must agree."""
    skills = defaultdict[str, _Skills](dict)
    for row, column, key, cell in entries:
        try:
            if skills[row.id].setdefault(key, scale.read(cell)) != scale.read(cell):
                raise InputError(f"{quote(row.id)} has {quote(cell)} here, but not in an earlier row; give one")
        except InputError as error:
            place = f"{table.grid.place(row.number)}, {table.grid.line(column.index + 1, across=True)}"
            table.findings.fault(place, error.problems[0])
    table.findings.refuse()
    return skills


def _unlisted(work: Work, listed: set[str], options: Options, table: Table) -> set[str]:
    """The tasks that the matrix does not mention, and that anyone can do."""
    unlisted = tasks_by_id(work.instance).keys() - {id for key in listed for id in work.tasks[key]}
    doubtful = unlisted.difference(work.tasks[BY_HAND] if listed & work.machines else ())
    if listed and doubtful and "unlisted_tasks" not in options:
        choices = "pass ‹unlisted_tasks anyone› if anyone can do such tasks, or ‹unlisted_tasks nobody›"
        table.ask(f"the skills do not mention {named(sorted(doubtful))}; {choices}")
    return set() if options.get("unlisted_tasks") == "nobody" else unlisted


def _person(name: str, skills: _Skills, free: set[str], efficiency: Fraction, scale: Scale, work: Work) -> Person:
    """What is said of a task counts before what is said of its machine."""
    tasks = tasks_by_id(work.instance)
    said = {
        id: skills[key] for key in sorted(skills, key=lambda key: key not in work.machines) for id in work.tasks[key]
    }
    times = {id: said[id] for id in tasks if said.get(id)}
    cannot = [id for id in tasks if id not in times and id not in free]
    if not scale.has_times:
        efficiencies = {*times.values(), *(Fraction(1) for _ in free)}
        if len(efficiencies) < 2:
            return Person(name, efficiency * max(efficiencies or {Fraction(1)}), cannot=cannot)
        times = {id: tasks[id].time / own for id, own in times.items() if own != 1}
    elif any(skills[key] and work.tasks[key][1:] for key in skills.keys() & work.machines):
        raise InputError("a time is for one task, but this is a machine; give efficiencies, or name the tasks")
    elif scale.kind == "times" and times:
        ratio = sum(tasks[id].time for id in times) / sum(times.values())
        if not 1 / _FAR_OFF < ratio < _FAR_OFF:
            raise InputError(
                "these times are far from the tasks'; name their unit: ‹skill_values s›, ‹skill_values min›"
            )
    return Person(name, times=times, cannot=cannot)
