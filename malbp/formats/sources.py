"""Find a source's bytes, tell its format from them, and hand it to that format's reader."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from malbp.basics import collector, files, limits
from malbp.basics.errors import MOST_NAMED, InputError, blaming, quote, suggest, unsettled
from malbp.basics.faults import doubt
from malbp.basics.shipped import shipped, shipped_skills
from malbp.basics.units import unit_named
from malbp.formats import alb, in2, json_text, plant, projects
from malbp.formats.draft import Draft
from malbp.formats.hints import Hints
from malbp.formats.other_problems import PLAIN_FORM, refuse_other_text, refuse_our_report, saved_by_us
from malbp.formats.text import Decoded, decode
from malbp.schema.asking import to_today
from malbp.schema.instance import Instance, has_fixed_tasks, with_demands, with_reading
from malbp.schema.question import PARAMETERS
from malbp.schema.reading import Reading

if TYPE_CHECKING:
    from malbp.formats.grids.cells import Grid
    from malbp.formats.table.reader import Beside

STANDARD_INPUT = "-"

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TABLE_SUFFIXES = (".csv", ".tsv")
_INSTEAD = {"stock": ", or type counts, as in --stock press=2", "skills": " for --skills"}  # of a file that is missing


@collector.paused()
def read_with(source: Any, hints: Hints, draft: Draft | None = None) -> Instance:
    """A `draft` of the caller's keeps what was made of a table, even if that is then refused."""
    draft, today = draft or Draft("table"), hints.today
    instance = _read(source, replace(hints, fix=None) if today else hints, draft)
    if hints.scenario is not None and not draft.project:
        raise InputError("--scenario is for a project that `malbp app` has saved, and this is none; leave it out")
    if hints.stock is not None:
        instance = plant.with_stock(instance, hints, partial(_find, draft.grids, hints))
    instance = plant.with_people(instance, hints, partial(_find, draft.grids, hints))
    if today and (hints.fix or has_fixed_tasks(instance)):
        instance = _with_fixed_by_name(instance, hints.fix or "", to_today(today(instance), keeps_numbers=True).names)
    if draft.project and instance.reading:
        instance = with_reading(instance, replace(instance.reading, project=draft.project))
    return instance


def _with_fixed_by_name(instance: Instance, fix: str, today: list[str]) -> Instance:
    reading, notes = instance.reading or Reading(format="values"), list[str]()
    fixed = _amend(instance, Hints(fix=plant.by_todays_names(fix, today, notes) or None))
    for old, new in zip(instance.tasks, fixed.tasks, strict=True):
        if old.stations and old.stations == new.stations and reading.id_column:
            notes += plant.counted_along(old.id, "..".join(map(str, dict.fromkeys(old.stations))), today)
    return with_reading(fixed, replace(reading, notes=(*reading.notes, *notes[:MOST_NAMED])))


def _read(source: Any, hints: Hints, draft: Draft) -> Instance:
    if isinstance(source, Instance | Mapping):
        return _amend(source if isinstance(source, Instance) else Instance.from_dict(source), hints)
    label, data = fetch(source)
    name, suffix = Path(label or "").stem, Path(label or "").suffix.lower()
    with blaming(label):
        if data is None or data.startswith(WORKBOOK_MARKS):
            return _from_grids(to_grids(source, data, None, draft), hints, draft, name, source)
        refuse_other_text(data[:8].decode("latin-1"))
        text, encoding, guessed = decoded = decode(data, hints.encoding)
        format = _format_of(text, suffix)
        if format == "table":
            _check_length(text)
            return _from_grids(text_grids(decoded, draft), hints, draft, name, source)
        if format == "JSON" and not json_text.is_instance(document := json_text.parse(text)):
            from malbp.formats.grids import objects

            draft.reading |= {"format": "JSON table", "encoding": encoding}
            grids = objects.read_grids(document, draft.skipped)
            if isinstance(document, dict) and not any(grid.has_header for grid in grids):
                raise InputError(f"this JSON has no list of tasks with their times. {PLAIN_FORM}")
            return _from_grids(grids, hints, draft, name, source)
        if format == "JSON" and projects.is_project(document):
            instance, draft.project = projects.to_instance(document, hints.scenario)
            return _amend(instance, hints)
        parse = {"alb": alb.parse, "IN2": in2.parse}.get(format)
        instance = parse(text, name) if parse else json_text.to_instance(document, name)
        assert instance.reading is not None
        notes = (_guess_note(encoding),) if guessed and format != "IN2" else ()
        reading = replace(instance.reading, encoding=encoding, notes=notes + instance.reading.notes)
        return _amend(with_reading(instance, reading), hints)


def locate(source: str | os.PathLike[str]) -> Path:
    """The file that a path or a shipped name stands for. A file of that name comes first."""
    name, lines = os.fspath(source), shipped()
    exists, is_folder = os.path.exists(name), os.path.isdir(name)  # noqa: PTH110, PTH112 - these never raise
    if (exists and not is_folder) or name == STANDARD_INPUT:
        return Path(name)
    if name.lower() in lines:
        return lines[name.lower()]
    if is_folder:
        raise InputError("this is a folder; name a file in it", source=name)
    try:
        nearby = [str(path) for path in Path(name).parent.iterdir()][:1000]
    except (OSError, ValueError):
        nearby = []
    raise InputError(
        f"there is no file or shipped line {name!r}{suggest(name, [*lines, *nearby])}; "
        f"the shipped lines are {', '.join(lines)}"
    )


def to_grids(source: Any, data: bytes | None, encoding: str | None, draft: Draft) -> list[Grid]:
    """The grids of a table's bytes, or of Python values when there are none."""
    from malbp.formats.grids import values, workbook

    if data is None:
        return [values.read_grid(source)]
    if data.startswith(WORKBOOK_MARKS):
        draft.reading["format"] = "workbook"
        return workbook.read_grids(data)
    return text_grids(decode(data, encoding), draft)


def text_grids(decoded: Decoded, draft: Draft) -> list[Grid]:
    from malbp.formats.grids import delimited, graphviz, objects

    text, encoding, guessed = decoded
    if graphviz.is_graphviz(text):
        return [graphviz.read_grid(text)]
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text[:2000]):
        return objects.read_grids(json_text.parse(text), draft.skipped)
    refuse_other_text(text)
    draft.reading |= {"format": "text table", "encoding": encoding}
    draft.notes += [_guess_note(encoding)] if guessed else []
    return [delimited.read_grid(text)]


def fetch(source: Any) -> tuple[str | None, bytes | None]:
    """What to call the source in messages, and its bytes if it has any."""
    if isinstance(source, str) and source == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped to standard input; name a file, or pipe one in")
        return "standard input", files.read_stream(getattr(sys.stdin, "buffer", sys.stdin), "standard input")
    if isinstance(source, str | os.PathLike):
        path = locate(source)
        return str(path), files.read_bytes(path)
    if callable(getattr(source, "read", None)) and not hasattr(source, "itertuples"):
        label = name if isinstance(name := getattr(source, "name", None), str) else None
        return label, files.read_stream(source, label)
    return None, None


def _format_of(text: str, suffix: str) -> str:
    from malbp.formats.grids.graphviz import is_graphviz

    start = text[:2000].lstrip()
    if is_graphviz(text):
        raise unsettled(
            f"this is a graph, which is read with --precedence, beside the times. {PLAIN_FORM}", "--precedence"
        )
    if suffix == ".json" or re.match(r'\{\s*["}]|\[\s*\{', start):
        return "JSON"
    if suffix == ".alb" or re.match(r"<[a-z ]+>[ \t]*\n", start, re.IGNORECASE):
        return "alb"
    if count := re.match(r"(\d{1,9})[ \t]*\n", start):
        # A column of times starts like this too, but has no arcs and need not have as many lines.
        has_arcs = suffix not in _TABLE_SUFFIXES and re.search(r"^ *-?\d+ *, *-?\d+ *$|^-1\s+-1 *$", text, re.MULTILINE)
        has_people = suffix not in _TABLE_SUFFIXES and in2.has_people(text)
        if has_arcs or has_people or len(text[: 10**7].split()) == int(count[1]) + 1:
            return "IN2"
    return "IN2" if suffix == ".in2" else "table"


def _check_length(text: str) -> None:
    """Refuse a far too long task table before it is parsed. Cells of several lines and headings get some room."""
    if next(islice(re.finditer(r"\w[^\n]*", text), 3 * limits.MAX_TASKS, None), None):
        raise InputError(f"there are more rows than the limit of {limits.MAX_TASKS:,} tasks; split the line")


def _guess_note(encoding: str) -> str:
    return f"guessed the encoding {encoding} (--encoding overrides that)"


def _from_grids(grids: list[Grid], hints: Hints, draft: Draft, name: str, source: Any) -> Instance:
    """A sheet that a flag has taken for a list of the plant's is no rival to the tasks."""
    sheets, taken = grids, [name for name in (*hints.sources("stock"), hints.skills) if isinstance(name, str)]
    grids = [grid for grid in grids if grid.sheet not in taken] or grids
    try:
        return _from_sheets(grids, hints, draft, name, source)
    finally:
        draft.grids = sheets


def _from_sheets(grids: list[Grid], hints: Hints, draft: Draft, name: str, source: Any) -> Instance:
    from malbp.formats.table.guesses import Guesses

    guesses = Guesses(grids, hints, _read_beside(grids, hints), draft, name)
    try:
        return guesses.read(draft)
    except InputError as error:
        if found := guesses.by_the_cells(draft, error.problems):
            vars(draft).update(vars(found[0]))
            return found[1]
        from malbp.formats.table import refusals

        draft.ways = guesses.ways_forward(draft, error.problems)
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        error.advice = refusals.advice(draft, error.problems, draft.ways, path, hints)
        raise


def _find(sheets: list[Grid], hints: Hints, wanted: Any, flag: str, *tests: Callable[[Grid], bool]) -> tuple[Grid, str]:
    """A sheet of the task table's workbook, or else a file; and what goes before its places."""
    if named := [grid for grid in sheets if isinstance(wanted, str) and grid.sheet == wanted]:
        return named[0], ""
    if flag in _INSTEAD and isinstance(wanted, str | os.PathLike) and not os.path.exists(wanted):  # noqa: PTH110
        ours = shipped_skills() if flag == "skills" else {}
        if wanted in ours:
            return _one_grid(ours[str(wanted)], None, flag, replace(hints, encoding=None))[0], f"{wanted}, "
        hint = suggest(str(wanted), [*ours, *(grid.sheet for grid in sheets if grid.sheet)])
        sentence = f"there is no file or sheet {quote(os.fspath(wanted))}{hint}; name one{_INSTEAD[flag]}"
        raise unsettled(sentence, f"--{flag}")
    grid, label = _one_grid(wanted, None, flag, hints, *tests)
    return grid, f"{label or f'the list {flag}'}, "


def _one_grid(
    source: Any, sheet: str | int | None, flag: str, hints: Hints, *tests: Callable[[Grid], bool]
) -> tuple[Grid, str | None]:
    from malbp.formats.table.sheets import pick_sheet, tasks_of_a_plan

    label, data = fetch(source)
    with blaming(label):
        grids = to_grids(source, data, hints.encoding, Draft("table"))
        if flag == "precedence" and saved_by_us(grids) == "plan" and len(grids) > 1:
            return tasks_of_a_plan(grids), label
        refuse_our_report(grids, f"list for --{flag}")
        if sheet is not None:
            return pick_sheet(grids, sheet), label
        grids = [grid for grid in grids if grid.rows and not grid.hidden] or grids[:1]
        for test in tests:
            grids = list(filter(test, grids)) or grids
        if len(grids) != 1:
            remedy = "choose with --precedence-sheet" if flag == "precedence" else "keep only one"
            names = ", ".join(repr(grid.sheet) for grid in grids[:30])
            raise unsettled(
                f"{len(grids)} sheets could be meant for --{flag}; {remedy}: {names}",
                f"--{flag}",
                *["--precedence-sheet"] * (flag == "precedence"),
            )
    return grids[0], label


def _read_beside(sheets: list[Grid], hints: Hints) -> Beside:
    from malbp.formats.table import groups
    from malbp.formats.table.links import read_links
    from malbp.formats.table.reader import Beside

    links = []
    for source in hints.sources("precedence"):
        grid, label = _one_grid(source, hints.precedence_sheet, "precedence", hints)
        if (kind := groups.kind_of(grid)) and not read_links(grid).declared:
            raise InputError(
                doubt(f"this lists tasks to keep {kind}, and no precedence; pass it as --{kind}", f"--{kind}"),
                source=label,
            )
        with blaming(label):
            links.append(read_links(grid, f"{label or 'the precedence'}, "))
        links[-1].kind += f" in {label}" if label else ""
    listed = [(kind, *_find(sheets, hints, wanted, kind)) for kind in groups.KINDS for wanted in hints.sources(kind)]
    chosen = [str(name) for name in (hints.sheet, hints.precedence_sheet)] + [grid.sheet for _, grid, _ in listed]
    others = [grid for grid in sheets if len(sheets) > 1 and not grid.hidden and grid.sheet not in chosen]
    return Beside(links, listed + [(kind, grid, "") for grid in others if (kind := groups.kind_of(grid))])


def _amend(instance: Instance, hints: Hints) -> Instance:
    """Apply the hints to an instance that did not come from a table."""
    if flags := hints.for_tables():
        raise unsettled(f"{flags[0]} is for tables, and this is none; leave it out", flags[0])
    instance = instance if hints.model is None else with_demands(instance, hints.model)
    if all(getattr(hints, name) is None for name in ("time_unit", "order", "fix", "precedence", "together", "apart")):
        return instance
    from malbp.formats.table.reader import add_from_beside

    draft = Draft("values")
    draft.take_over(instance, instance.reading or Reading(format="values"))
    add_from_beside([[task.id for task in instance.tasks]], _read_beside([], hints), hints, draft, [], True)
    unit = instance.time_unit if hints.time_unit is None else unit_named(hints.time_unit) or hints.time_unit
    kept = ("name", "credit", "models", "people", *(name for name, part in PARAMETERS.items() if not part.optional))
    return draft.finish(time_unit=unit, **{name: getattr(instance, name) for name in kept})
