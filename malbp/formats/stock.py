"""The stock of machines: typed as press=2, or as a list of machines and counts in a file or a sheet."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from malbp.basics import limits
from malbp.basics.errors import InputError, named, quote
from malbp.basics.quantities import to_count
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid
from malbp.formats.options import Options, sources_in
from malbp.formats.sources import choose_sheet, exists, grids_beside
from malbp.formats.stations import key_of
from malbp.formats.table.shapes import plain_table
from malbp.formats.words import says
from malbp.schema.instance import Instance, machines_of
from malbp.schema.question import PARAMETERS
from malbp.schema.stock import is_by_hand, matched, to_stock


def _is_typed(stock: object) -> bool:
    return isinstance(stock, Mapping) or (isinstance(stock, str) and "=" in stock and not exists(stock))


def with_stock(instance: Instance, options: Options, sheets: list[Grid], findings: Findings) -> Instance:
    """A later source changes only the counts that it names, and so does the first to those of the instance."""
    lack = PARAMETERS["stock"].lack(instance)
    if lack:
        raise InputError(f"{lack}, or leave ‹stock› out")
    machines = machines_of(instance)
    counts = dict(matched(instance.rules.stock or {}, machines)[0])
    for source in sorted(sources_in(options, "stock"), key=_is_typed):
        listed = (
            source
            if _is_typed(source)
            else _read_list(grids_beside(source, "stock", sheets, options), machines, findings)
        )
        found, unknown = matched(to_stock(listed), machines)
        if unknown and listed is source:
            raise InputError(f"‹stock› has {named(unknown)}, which no task needs; the machines are {named(machines)}")
        counts |= found
    unlimited = [machine for machine in machines if machine not in counts and not is_by_hand(machine)]
    if unlimited:
        findings.notes.append(f"the stock does not list {named(unlimited)}, so there is no limit on that")
    return replace(instance, rules=replace(instance.rules, stock=counts))


def _read_list(grids: list[Grid], machines: tuple[str, ...], findings: Findings) -> Counter[str]:
    """The machines stand in the column or the row that names most of the line's. Rows of one machine are added up."""

    def count_in(cells: list[str]) -> int:
        return len(set(map(key_of, machines)) & set(map(key_of, cells)))

    grid = choose_sheet(grids, "stock", {}, lambda own: count_in(own.top))
    table = plain_table(grid.turned() if max(map(count_in, grid.rows[:50])) > 1 else grid, findings)
    names = max(table.columns, key=lambda own: count_in(own.cells))
    table.take("machine", [names])
    counts = [own for own in table.saying("-needed -other") if any(map(str.isdigit, "".join(own.cells)))]
    for lists in ("at_hand", "quantity|how_many", "-number -id"):
        counts = [own for own in counts if says(own.header, lists)] or counts
    if counts[1:]:
        raise InputError(f"{' and '.join(map(str, counts))} of {grid} could each hold the counts; head one 'stock'")
    if not counts or not count_in(names.cells):
        raise InputError(f"no cell names a machine of the line beside a count in {grid}; list them like press,2")
    table.take("count", counts)
    asides = [row for row in table.rows if not (row[names] or row[counts[0]]) or says(row.filled[0], "total")]
    table.skip([row for row in asides if not count_in(row)])
    stock = Counter[str]()
    spellings: dict[str, str] = {}
    for row in table.rows:
        with findings.at(table.grid.place(row.number)):
            name = spellings.setdefault(key_of(row[names]), row[names])
            if not row[counts[0]]:
                raise InputError(f"{quote(name)} has no count; fill it in, or drop the row for no limit")
            stock[name] += to_count(row[counts[0]], f"the stock of {quote(name)}", limits.MAX_WORKERS, least=0)
    findings.refuse()
    table.report(" of the stock")
    return stock
