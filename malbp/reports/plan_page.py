"""A plan as a page, and its yamazumi chart alone. A long line is drawn in several rows, so that it prints."""

from __future__ import annotations

import math
from pathlib import Path

from malbp.reports import html, tables, words
from malbp.reports.drawing import canvas, precedence, yamazumi
from malbp.schema.result import Result

_MOST_TASKS_IN_DETAIL = 2_000


def render(result: Result) -> str:
    assert result.cycle_time is not None
    baseline = result.baseline
    proof = ("Proof", "optimal") if result.status == "optimal" else ("Gap to the bound", words.percent(result.gap))
    tiles = [
        ("Cycle time", f"{tables.figure(result.cycle_time)} {result.instance.time_unit}"),
        ("Output an hour", words.output(result)),
        ("Takt", f"{tables.figure(result.takt)} {result.instance.time_unit}" if result.takt else "-"),
        ("Pieces made", "-" if result.output is None else f"{result.output:,}"),
        ("Line efficiency", words.share(result.efficiency)),
        ("Workers", f"{result.workers:,}" + (f" + {result.spare_workers:,} spare" if result.spare_workers else "")),
        ("Stations", f"{len(result.stations):,}"),
        proof,
    ]
    top = max(map(yamazumi.highest, [result, *([baseline.result] if baseline else [])]))
    return html.render(
        "plan.html",
        title=f"Line plan: {result.instance.name}" if result.instance.name else "Line plan",
        result=result,
        tiles=[tile for tile in tiles if tile[1] != "-"],
        stations=tables.stations(result),
        yamazumi=_yamazumi_rows(result, top),
        precedence=_precedence_rows(result),
        models=tables.models(result),
        model_paces=tables.model_paces(result),
        machines=tables.machines(result),
        moves=tables.moves(result),
        baseline=baseline,
        change=baseline and tables.before_and_after(baseline.result, result),
        before=baseline and _yamazumi_rows(baseline.result, top),
    )


def save_chart(result: Result, path: Path) -> None:
    span = sum(yamazumi.breadth(station.workers) for station in result.stations)
    ax = canvas.make_axes(min(max(canvas.PAGE_WIDTH, span * (0.8 if _is_named(result) else 0.35)), 40), _height(result))
    if result.instance.name:
        ax.set_title(canvas.fit(result.instance.name, 500, 11), **canvas.plain(size=11, loc="left"))
    canvas.save(yamazumi.draw(result, ax, range(len(result.stations))), path)


def _is_named(result: Result) -> bool:
    return any(task.name or len(task.id) > 4 for task in result.instance.tasks)


def _height(result: Result) -> float:
    tasks_a_station = len(result.instance.tasks) / len(result.stations)
    return min(7.0, max(4.4 if len(result.stations) < 30 else 3.0, 0.9 + 0.4 * tasks_a_station))


def _yamazumi_rows(result: Result, top: float) -> list[str]:
    breadths = [yamazumi.breadth(station.workers) for station in result.stations]
    detailed = len(result.instance.tasks) <= _MOST_TASKS_IN_DETAIL
    rows = math.ceil(sum(breadths) / (12 if _is_named(result) else 25)) if detailed else 1
    parts, first, filled = list[range](), 0, 0.0
    for index, breadth in enumerate(breadths):
        filled += breadth
        if filled >= sum(breadths) * (len(parts) + 1) / rows - 1e-9:
            parts.append(range(first, index + 1))
            first = index + 1
    span = max(sum(breadths[part.start : part.stop]) for part in parts)
    return [
        canvas.to_svg(yamazumi.draw(result, canvas.make_axes(canvas.PAGE_WIDTH, _height(result)), part, span, top))
        for part in parts
    ]


def _precedence_rows(result: Result) -> list[str]:
    if len(result.instance.tasks) > _MOST_TASKS_IN_DETAIL:
        return []
    count = len(result.stations)
    columns = math.ceil(count / math.ceil(count / (7 if _is_named(result) else 10)))
    drawings = []
    for first in range(0, count, columns):
        part = range(first, min(first + columns, count))
        ax = canvas.make_axes(
            min(canvas.PAGE_WIDTH, 2.2 * columns), precedence.ROW * (precedence.rows_in(result, part) + 1) + 0.1
        )
        ax.set_position((0, 0, 1, 1))
        drawings.append(canvas.to_svg(precedence.draw(result, ax, part, columns)))
    return drawings
