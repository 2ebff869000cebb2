"""Match a task table's columns to its fields, and find its rows and their ids."""

from __future__ import annotations

import re

from malbp.basics.errors import InputError
from malbp.formats.findings import PLAIN_FORM
from malbp.formats.options import Options
from malbp.formats.table.references import Ids
from malbp.formats.table.table import NONE, Column, Columns, Table, rank_of
from malbp.formats.tasks import links, machine_times, rows, rules, selection, time_columns, times
from malbp.formats.words import known_category, says, says_only

FIELDS = ("id", "name", "time", "quantity", "category", *links.KINDS, *rules.FIELDS, *times.VARIATIONS)
_NO_TABLE = f"this text is no table, or its columns are not parted by tabs or commas. {PLAIN_FORM}"


def match(table: Table, demands: Options, references: list[str]) -> Options:
    """Returns the demand of each model that has a column. `references` are cells of arcs that stand elsewhere."""
    _refuse_other_text(table)
    table.findings.tables.append(table)
    selection.select(table)
    table.obey(*FIELDS, *machine_times.FIELDS)
    links.match_links(table, references)
    models = time_columns.match_models(table, demands)
    time_columns.match_times(table)
    machine_times.match(table)
    machine_times.refuse_rows_without_a_worker(table)
    times.settle_cells(table)
    table.take("machine", [own for own in table.free("machine") if not own.numbers][:1])
    known = [own for own in table.free("", "task", "part") if all(map(known_category, own.cells[:20]))]
    table.take("category", (table.saying("category -skill -machine -worker") or known)[:1])
    _match_names(table)
    codes = list(filter(_has_codes, table.free("id", "task", "number", "")))
    key = table["id"] or [*codes, NONE][0]
    table.ids = Ids(row[table["id"].index] for row in table.rows + table.left_out)
    rows.keep_the_tasks(table, NONE if table.forms.get(key.index, "text") == "text" else key, bool(models))
    if not table.rows:
        raise InputError(f"there are no tasks; give at least one. {PLAIN_FORM}")
    if table.rows != table.typical:
        table.judge_by(table.rows)
    _give_ids(table, codes)

    # Whether the times have been multiplied already, only the user knows. A standard time has its rating in it.
    factors = table.saying("-rating") if says(table["time"].header, "standard") else table.free()
    factors = [
        own for own in factors if own.role == "quantity" and own.form == "number" and {*own.cells} - {"1", "100%"}
    ]
    table.confirm("quantity", factors, "may be what the times are multiplied by")
    for column in [own for own in table.free(*times.VARIATIONS) if own.form == "number"][:1]:
        if not table.uses.keys() & times.VARIATIONS:
            table.take(column.role, [column])
    rules.match(table)
    for column in table.free("crew"):
        table.findings.notes.append(f"took {column} for today's workers, and each time for that of one worker")
    return models


def lists_settings(table: Table) -> bool:
    settings = [row for row in table.rows[:50] if says_only(row.filled[0], "setting|crew|worker", "time|total")]
    return 2 * len(settings) >= len(table.rows) > 0 and not table.free("time")


def _refuse_other_text(table: Table) -> None:
    """Text with no header that we know is a table only if its rows are alike."""
    if lists_settings(table):
        raise InputError(f"this is a list of settings, and no task table. {PLAIN_FORM}")
    if table.grid.separator and not any(column.role for column in table.columns):
        widths = {len(row.filled) for row in table.rows}
        has_lists = any(re.fullmatch(r"\d+( \d{1,2})+", row[0]) for row in table.rows[:50])
        is_ragged = table.grid.separator == " " and len(widths) > 2
        if is_ragged or has_lists or len(table.typical) <= len(table.grid.rows) / 2 - 1.5:
            raise InputError(_NO_TABLE)


def refuse_prose(table: Table) -> None:
    """Where spaces part the cells, they may part words too. Then many rows fail, or are skipped."""
    failed = len({fault.places for fault in table.findings.faults if fault.places}) + len(table.skipped)
    if table.grid.separator == " " and failed > max(1, len(table.rows) / 3):
        raise InputError(_NO_TABLE)


def _has_codes(column: Column) -> bool:
    """Factors near 1 are no ids, nor are other figures under an unknown header."""
    if column.numbers and not column.rises and (not column.role or any(number % 1 for number in column.numbers)):
        return False
    return column.role == "id" or (column.form != "text" and column.variety > 0.3)


def _match_names(table: Table) -> None:
    """Names mostly differ. They do not change the answer, so nothing is asked about them."""
    texts = [own for own in table.free("name", "task", "") if own.form == "text" or own.role == "name"]
    if table["id"].form == "text":
        texts = [own for own in texts if own.role or own.variety == 1]
    texts = [own for own in texts if own.role or len(own.cells) >= 0.75 * len(table["time"].cells)]
    if not table.is_ours:
        texts = [own for own in texts if not own.numbers and (len(set(own.cells)) > 1 or len(table.typical) < 3)]
    table.take("name", sorted(texts, key=lambda own: (own.variety < 0.5, own.role != "name", not own.role))[:1])


def _give_ids(table: Table, codes: Columns) -> None:
    """Without links, codes make better ids than names. Where no column tells the rows apart, they are numbered."""
    candidates = sorted(codes + table.all("name") + table.free("task"), key=rank_of)
    distinct = [own for own in candidates if len({row[own.index] for row in table.rows} - {""}) == len(table.rows)]
    distinct.sort(key=lambda own: own.role != "id" and " " in "".join(own.cells))
    label = table["id"] or table["name"] or [*candidates, NONE][0]
    if "id" not in (own.role for own in distinct) or table.free("product"):
        selection.ask_about_repeats(table, label)
    if table.options.get("repeated_rows") == "mean":
        distinct = [label]
    elif "repeated_rows" not in table.options and not table.findings.faults:  # a task's own id may not recur
        distinct[:0] = [own for own in codes if own.header.lower() == "id"]
    table.take("id", distinct[:1])
    if table["name"] is table["id"] and "name_column" not in table.options:
        table.uses["name"] = []
    numbered = table.rows
    if table.all("id", *links.KINDS):
        numbered = sorted(table.rows + table.left_out, key=lambda row: row.number)
    column = table["id"]
    for number, row in enumerate(numbered, 1):
        row.id = row[column.index].removesuffix(".0") if column else str(number)
    table.ids = Ids((row.id for row in numbered), dashes=table.options.get("dashes"))
