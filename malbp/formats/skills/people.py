"""Who the rows of a skill matrix are about."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

from malbp.basics.errors import InputError, quote
from malbp.formats.grids.cells import Row, Rows
from malbp.formats.skills.values import is_value
from malbp.formats.table.table import NONE, Column, Table
from malbp.formats.words import is_word, says, says_only
from malbp.schema.people import check_headcount

_LABELS = (
    "about|staff_number|number|skill|level|efficiency|name|task|time|machine|predecessor|successor|crew|least|most"
)


def heads_people(header: str) -> bool:
    """'Operator' and 'Name of employee', but not 'Operator 1', 'No. of operators' or 'Operation name'."""
    is_about_them = says_only(header, "worker|crew|personal_name|part_of_a_name", "staff_number|skill")
    return is_about_them and says(header, "-how_many") and not re.search(r"\d| [A-Z]$", header)


def _is_a_label(name: str, names: set[str]) -> bool:
    """Among the people's `names`. Sam and Max are people, though SAM is a time, and Max beside Min a figure."""
    if re.search(r"^.$|\d$", name) or (name.istitle() and is_word(name, "first_name") and not names >= {"Min", "Max"}):
        return False
    return says(name, "figure|total") or says_only(name, _LABELS) or ":" in name


def _rank(column: Column) -> tuple[bool, int, bool]:
    """Names go before numbers."""
    are_words = not all(map(is_value, column.cells)) or not column.numbers
    return are_words and heads_people(column.header), len(set(column.cells)), are_words


def name_the_rows(table: Table, tasks: int, is_a_list: bool) -> None:
    """Keep the rows of people, each with the name as its `id`. A row that lists several becomes one for each."""
    others = [own for own in table.saying("-figure -efficiency -about") if is_a_list or own.index < table["work"].index]
    best = max([own for own in table.free() if heads_people(own.header)] or others[::-1], key=_rank, default=NONE)
    table.take("person", table.saying("part_of_a_name")[:2] or [best])
    # A number tells two people of one name apart. In a list, a bare 'No' or 'ID' may only count the rows.
    numbers = [
        own for own in table.saying("staff_number") if not says_only(own.header, "number|id" if is_a_list else "number")
    ]
    names = {row[best] for row in table.rows}
    spellings: dict[str, str] = {}
    seen = defaultdict[str, set[str]](set)
    rows: Rows = []
    for row in table.rows:
        name = re.sub(r" ?\((%|s|min)\)$", "", " ".join(row[column] for column in table.all("person")))
        name = " ".join(name.split())
        cells = "".join(row[column.index] for column in table.all("work"))
        if not name and cells and rows and is_a_list:
            name = rows[-1].id
        if not name and rows and cells and not cells.isdigit():
            table.fault(row, "these skills have no name; fill it in")
        is_a_label = _is_a_label(name, names) and not re.fullmatch("[xX✓✔]+", cells)
        if not name or is_a_label or (not cells and (says(name, "about") or name.count(" ") > 3)):
            table.skipped.append(row)
            continue
        for own in re.split(r" *[,;/\n] *", name) if best.role == "crew" else [name]:
            rows.append(Row(row.number, row))
            rows[-1].id = spellings.setdefault(own.casefold(), own)
            seen[rows[-1].id].update(row[number] for number in numbers[:1] if row[number])
        check_headcount(len(seen), tasks)
    for row in rows:
        if len(seen[row.id]) > 1:
            row.id += f" ({row[numbers[0]]})"
    for name, count in Counter(row.id for row in rows).items():
        if count > 1 and not is_a_list and table.options.get("doubtful_rows") != "skip":
            table.ask(
                f"{quote(name)} comes {count} times; tell them apart, or pass ‹doubtful_rows skip› for one person"
            )
    if not rows:
        raise InputError("no row or column has the people's names; head it 'person'")
    table.rows = rows
