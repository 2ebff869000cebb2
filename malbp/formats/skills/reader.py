"""From a skill matrix to the people of a line."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from statistics import median
from typing import TypeAlias

from malbp.basics import limits
from malbp.basics.errors import InputError, counted, named, quote
from malbp.basics.faults import doubt
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid
from malbp.formats.hints import Hints
from malbp.formats.skills import words
from malbp.formats.skills.shapes import find_skills
from malbp.formats.skills.sheet import Found, Sheet, Skill
from malbp.formats.skills.values import FLAG, Cells, Reader, Scale, to_scale
from malbp.formats.skills.work import Repertoire
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.people import Person

_Values: TypeAlias = dict[str, dict[str, Fraction]]  # of each person and task, with 0 for 'cannot'
_MEANINGS = {"marks": "marks", "times": "own times", "levels": "levels", "factor": "efficiencies as factors"}
_FAR_OFF = 20  # times the tasks' own, which suggests another unit


def tests_for_sheets(instance: Instance) -> list[Callable[[Grid], bool]]:
    """Which tell a skill matrix from the other sheets of its workbook."""
    line = Repertoire(instance, ())
    return [
        lambda grid: any(line.is_clear(cell) for _, cells in grid.rows[:100] for cell in cells if cell),
        lambda grid: words.says_skills(grid.sheet or ""),
    ]


def read_people(grid: Grid, instance: Instance, hints: Hints, draft: Draft, prefix: str) -> list[Person]:
    given = to_scale(hints.skill_values)
    line = Repertoire(instance, {cell for _, cells in grid.rows for cell in cells})
    found = find_skills(grid, prefix, line, given)
    if not 0 < len(found.people) <= limits.MAX_PEOPLE:
        raise found.sheet.error(f"there are {len(found.people):,} people; give from 1 to {limits.MAX_PEOPLE:,}")
    for cell, place in reversed({cell: place for place, cell in reversed(found.unknown)}.items()):
        if hints.other_skills:
            found.skipped.append(quote(cell))
        else:
            draft.fault(place, line.unknown(cell))
    draft.refuse_faults()

    cells = Cells([skill.cell for skill in found.skills], hints, found.sheet)
    scale = given
    if not given.kind or (given.kind in ("percent", "factor") and found.overall and cells.are_marks()):
        scale = cells.scale(found.headers, [*found.titles, grid.sheet or ""])
    values = _read_cells(found, cells.reader(scale, instance.time_unit, is_given=scale is given), scale, draft)
    overall = _read_overall(found, scale, given, hints, draft)
    draft.refuse_faults()
    if scale.kind == "times" and not scale.unit:
        _question_the_unit(values, instance, found.sheet)
    draft.notes += [_summary(found, scale, bool(overall)), *found.notes, *cells.notes]
    draft.skipped += [f"{skipped} of the skills" for skipped in found.skipped]
    free, people = _unlisted(found, instance, line, hints, draft), []
    for name, place in found.people.items():
        with draft.at(place):
            people.append(_to_person(name, values[name], overall.get(name), scale, free, instance, draft))
    draft.refuse_faults()
    return people


def _read_cells(found: Found, read: Reader, scale: Scale, draft: Draft) -> _Values:
    """What is said of a task counts before what is said of its machine."""
    sheet = found.sheet
    values: _Values = {name: {} for name in found.people}
    known: dict[tuple[type, str, str], Fraction | None] = {}  # a matrix repeats its cells
    first: dict[tuple[str, str, bool], tuple[Skill, Fraction]] = {}
    for skill in sorted(found.skills, key=lambda skill: not skill.work.is_machine):
        if (key := (type(skill.cell), skill.cell, skill.header)) not in known:
            known[key] = None
            with draft.at(sheet.place(sheet.cell(skill))):
                known[key] = read(skill.cell, words.unit_in(skill.header))
        if scale.kind == "times" and skill.work.is_machine and len(skill.work.tasks) > 1:
            raise sheet.error("a time is for one task, and not for a machine type; give efficiencies", skill.row)
        for id in () if (value := known[key]) is None else sorted(skill.work.tasks):
            before, earlier = first.setdefault((skill.person, id, skill.work.is_machine), (skill, value or Fraction(0)))
            if before is not skill and earlier != value:
                draft.fault(sheet.place(sheet.cell(skill)), _conflict(skill, before, id, sheet))
                break
            values[skill.person][id] = earlier
    return values


def _conflict(skill: Skill, before: Skill, id: str, sheet: Sheet) -> str:
    here, there = (quote(cell) if cell else "nothing" for cell in (skill.cell, before.cell))
    return (
        f"{quote(skill.person)} has {here} for task {quote(id)} here, but {there} in {sheet.cell(before)}; keep one, "
        "or tell two people apart by their names, and two tasks by their ids"
    )


def _read_overall(found: Found, scale: Scale, given: Scale, hints: Hints, draft: Draft) -> dict[str, Fraction]:
    if not found.overall_header:
        return {}
    if scale.kind != "marks":  # beside cells with figures of their own, it is likely their mean
        found.skipped.append(quote(found.overall_header))
        return {}
    cells, overall = Cells(found.overall.values(), hints, found.sheet), dict[str, Fraction]()
    read = cells.reader(given if given.kind in ("percent", "factor") else Scale("efficiency"), "", is_given=True)
    for name, cell in found.overall.items():
        with draft.at(found.people[name]):
            if efficiency := read(cell, None):
                overall[name] = efficiency
            elif cell[:1].isdigit():
                raise InputError(f"{quote(name)} has an efficiency of 0; correct it, or remove them")
    if not words.is_efficiency(found.overall_header):
        found.notes.append(doubt(f"took {quote(found.overall_header)} for the efficiencies; remove it if it is not"))
    if lacking := [name for name in found.people if name not in overall]:
        found.notes.append(doubt(f"took 100% for {named(lacking)}, as {quote(found.overall_header)} has no figure"))
    return overall


def _question_the_unit(values: _Values, instance: Instance, sheet: Sheet) -> None:
    tasks = tasks_by_id(instance)
    pairs = ((time, tasks[id].time) for own in values.values() for id, time in own.items())
    ratios = [float(time) / float(standard) for time, standard in pairs if time and standard]
    if ratios and not 1 / _FAR_OFF < (ratio := median(ratios)) < _FAR_OFF:
        sentence = f"the people's times are about {ratio:.2g} times the tasks'; name their unit, as in {FLAG} s"
        raise sheet.error(doubt(sentence, FLAG))


def _unlisted(found: Found, instance: Instance, line: Repertoire, hints: Hints, draft: Draft) -> set[str]:
    """The tasks that anyone can do, as the matrix leaves them out. One of machines has no place for work by hand."""
    listed = {id for work in {skill.work for skill in found.skills} for id in work.tasks}
    unlisted = [task.id for task in instance.tasks if task.id not in listed]
    if not found.skills and found.overall_header:
        return set(unlisted)
    is_by_machines = all(skill.work.is_machine for skill in found.skills)
    free = {"anyone": set(unlisted), "nobody": set[str]()}.get(hints.unlisted_tasks or "")
    if free is None:
        free = set(unlisted) & line.by_hand.tasks if is_by_machines else set()
    for who, other in (("anyone", "nobody"), ("nobody", "anyone")):
        if ids := [id for id in unlisted if (id in free) == (who == "anyone")]:
            sentence = f"took it that {who} can do {named(ids)}, which the skills do not mention"
            remedy = f"{sentence}; --unlisted-tasks {other} says otherwise"
            draft.notes.append(sentence if hints.unlisted_tasks else doubt(remedy, "--unlisted-tasks"))
    return free


def _to_person(
    name: str,
    values: Mapping[str, Fraction],
    overall: Fraction | None,
    scale: Scale,
    free: set[str],
    instance: Instance,
    draft: Draft,
) -> Person:
    able = {id: value for id, value in values.items() if value}
    cannot = [task.id for task in instance.tasks if task.id not in able and task.id not in free]
    if scale.kind == "marks":
        return Person(name, overall or 1, cannot=cannot)
    if scale.kind != "times" and len(efficiencies := {*able.values(), *[Fraction(1)] * bool(free)}) == 1:
        return Person(name, efficiencies.pop(), cannot=cannot)
    times = {
        task.id: able[task.id] if scale.kind == "times" else task.time / able[task.id]
        for task in instance.tasks
        if task.id in able and (scale.kind == "times" or able[task.id] != 1)
    }
    return Person(name, times=times, cannot=cannot)


def _summary(found: Found, scale: Scale, has_overall: bool) -> str:
    work = {skill.work for skill in found.skills}
    machines = sum(piece.is_machine for piece in work)
    counts = [
        counted(count, noun) for count, noun in ((len(work) - machines, "task"), (machines, "machine type")) if count
    ]
    cells = _MEANINGS.get(scale.kind or "", "efficiencies") + f" in {scale.unit}" * bool(scale.unit)
    parts = [f"{cells} for {' and '.join(counts)}"] if counts else ["all can do every task"]
    parts += [f"efficiencies from {quote(found.overall_header)}"] if has_overall else []
    people = f"{counted(len(found.people), 'person')} ({named(list(found.people))})"
    return f"took {people} from {found.sheet.place()}, with {found.shape}: {', '.join(parts)}"
