"""Values as a notebook shows them."""

from __future__ import annotations

from functools import singledispatch

from malbp.basics.errors import counted
from malbp.reports import explanations, html, people, simulated, tables, verdicts, words
from malbp.results.bound import Bound, Bounds
from malbp.results.result import Result
from malbp.results.simulation import Simulation
from malbp.results.sweep import Sweep
from malbp.results.verdict import Verdict
from malbp.schema.instance import Instance

_MOST_ROWS = 30


@singledispatch
def to_html(value: object) -> str:
    return html.fragment(None, repr(value))


@to_html.register
def _result(result: Result) -> str:
    if not result.stations:
        return html.fragment(None, words.headline(result))
    said = (
        f"{words.headline(result)}. {words.performance(result)}",
        *(words.faults(result) or [explanations.verdict(result)]),
    )
    return html.fragment(tables.stations(result), *said, *people.sentences(result).values())


@to_html.register
def _sweep(swept: Sweep) -> str:
    return html.fragment(tables.sweep(swept))


@to_html.register
def _simulation(run: Simulation) -> str:
    table = simulated.buffers(run) if len(run.buffers) > 1 else simulated.stations(run)
    sentences = (*words.faults(run.plan), simulated.headline(run), *simulated.sentences(run))
    return html.fragment(table if table.rows else None, *sentences)


@to_html.register
def _instance(instance: Instance) -> str:
    shown = f" The first {_MOST_ROWS} are shown; `to_rows()` has all." * (len(instance.tasks) > _MOST_ROWS)
    overview = f"{words.overview(instance)}, {counted(len(instance.arcs), 'arc')}.{shown}"
    return html.fragment(tables.tasks(instance, _MOST_ROWS), overview)


@to_html.register
def _verdict(verdict: Verdict) -> str:
    found = "The line is valid." if verdict.valid else f"The line has {counted(len(verdict.violations), 'violation')}."
    rows = [[violation] for violation in verdict.violations[:_MOST_ROWS]]
    unit = verdict.plan.instance.time_unit if verdict.plan else ""
    sentences = (found, f"Checked against {verdict.question}.", *verdicts.findings(verdict, unit))
    better = tables.stations(verdict.better) if verdict.better else None
    table = tables.TextTable(["Violation"], rows) if rows else better
    return html.fragment(table, *sentences, *filter(None, [verdicts.optimality(verdict, unit)]))


@to_html.register
def _bounds(bounds: Bounds) -> str:
    return html.fragment(tables.bounds(bounds, tables.figure))


@to_html.register
def _bound(bound: Bound) -> str:
    return _bounds(Bounds([bound]))
