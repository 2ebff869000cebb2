"""A plan as a page for the shop floor, and its yamazumi chart alone. A long line is drawn in rows, to fit paper."""

from __future__ import annotations

import datetime
import math
from fractions import Fraction
from pathlib import Path

from malbp.basics.errors import counted
from malbp.reports import cards, explanations, html, tables, u_lines, words
from malbp.reports.colours import colouring_of
from malbp.reports.drawing import canvas, precedence, yamazumi
from malbp.results.result import Result

_MOST_TASKS_IN_DETAIL = 2_000


def render(result: Result) -> str:
    baseline, time, figure = result.baseline, words.plainly(result), words.plainly(result, unit=False)
    detailed = len(result.instance.tasks) <= _MOST_TASKS_IN_DETAIL
    return html.render(
        "plan.html",
        title=words.title("Line plan", result),
        date=datetime.date.today().isoformat(),
        result=result,
        explanations=explanations,
        time=time,
        figures=tables.tiles(result),
        stations=tables.stations(result, figure, names=not detailed),
        u=u_lines.rows(result, time),
        colouring=colouring_of(result.instance).by,
        shares=tables.shares(result, figure),
        yamazumi=_yamazumi_rows(result),
        cards=cards.cards(result) if detailed else [],
        precedence=_precedence_rows(result) if detailed else [],
        most_in_detail=_MOST_TASKS_IN_DETAIL,
        models=tables.models(result, figure),
        model_paces=tables.model_paces(result, figure),
        machines=tables.machines(result),
        short=tables.machines_short(result),
        moves=tables.moves(result),
        baseline=baseline,
        change=baseline and tables.before_and_after(baseline.result, result, figure),
        pair=baseline and side_by_side(baseline.result, result, ("today's line", "this plan")),
    )


def save_chart(result: Result, path: Path) -> None:
    width = min(max(canvas.PAGE_WIDTH, _span(result) * (0.8 if _is_named(result) else 0.35)), 40)
    above = yamazumi.room_for_legend(result, width)
    ax = canvas.make_axes(width, _height(result), above + 0.3)
    if title := (canvas.fit(result.instance.name, 500, 11) + words.NOT_VALID * bool(result.violations)).strip():
        ax.set_title(title, **canvas.plain(size=11, loc="left", y=1, pad=72 * above + 4))
    canvas.save(yamazumi.draw(result, ax, range(len(result.stations))), path)


def _is_named(result: Result) -> bool:
    return any(task.name or len(task.id) > 4 for task in result.instance.tasks)


def _span(result: Result) -> float:
    return sum(yamazumi.breadth(station.workers) for station in result.stations)


def _height(result: Result) -> float:
    tasks_a_station = len(result.instance.tasks) / len(result.stations)
    return min(7.0, max(4.4 if len(result.stations) < 30 else 3.0, 0.9 + 0.4 * tasks_a_station))


def side_by_side(before: Result, after: Result, names: tuple[str, str]) -> list[tuple[str, str]]:
    """A caption and a chart for each. A second is as high in both, and a worker as wide."""
    top, span = (max(map(measure, (before, after))) for measure in (yamazumi.highest, _span))
    time = words.plainly(after)
    width = canvas.PAGE_WIDTH / 2
    above = max(yamazumi.room_for_legend(line, width) for line in (before, after))
    return [
        (
            f"{name}: {time(line.cycle_time or Fraction(0))} with {counted(line.workers or 0, 'worker')}",
            canvas.to_svg(
                yamazumi.draw(line, canvas.make_axes(width, 3.6, above), range(len(line.stations)), span, top)
            ),
        )
        for name, line in ((f"Before ({names[0]})", before), (f"After ({names[1]})", after))
    ]


def _yamazumi_rows(result: Result) -> list[str]:
    breadths, whole = [yamazumi.breadth(station.workers) for station in result.stations], _span(result)
    detailed = len(result.instance.tasks) <= _MOST_TASKS_IN_DETAIL
    rows = math.ceil(whole / (14 if _is_named(result) else 25)) if detailed else 1
    parts, first, filled = list[range](), 0, 0.0
    for index, breadth in enumerate(breadths):
        filled += breadth
        if filled >= whole * (len(parts) + 1) / rows - 1e-9:
            parts.append(range(first, index + 1))
            first = index + 1
    span = max(sum(breadths[part.start : part.stop]) for part in parts)
    size = canvas.PAGE_WIDTH, _height(result), yamazumi.room_for_legend(result, canvas.PAGE_WIDTH)
    return [canvas.to_svg(yamazumi.draw(result, canvas.make_axes(*size), part, span)) for part in parts]


def _precedence_rows(result: Result) -> list[str]:
    count = len(precedence.columns_of(result))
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
