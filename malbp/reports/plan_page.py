"""A plan as a page for the shop floor, and its yamazumi chart alone. A long line is drawn in rows, to fit paper."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

from malbp.reports import (
    alternatives,
    cards,
    explanations,
    html,
    machine_time,
    people,
    sharing,
    supervisor,
    u_lines,
    words,
)
from malbp.reports.changes import unit_ratio
from malbp.reports.colours import colouring_of
from malbp.reports.drawing import canvas, precedence, yamazumi
from malbp.results.result import Result
from malbp.schema.instance import has_machine_time
from malbp.schema.station import EvaluatedStation

_MOST_TASKS_IN_DETAIL = 2_000


def render(result: Result) -> str:
    is_detailed = len(result.instance.tasks) <= _MOST_TASKS_IN_DETAIL
    keeps_step = is_detailed and not result.question.is_shared
    return html.render(
        "plan.html",
        title=words.title("Line plan", result),
        result=result,
        explanations=explanations,
        sheet=supervisor.sheet(result),
        what_if=alternatives.what_if(result),
        key_people=people.key_people(result),
        leg=u_lines.leg,
        time=words.plainly(result),
        figure=words.plainly(result, unit=False),
        colouring=colouring_of(result.instance).by,
        yamazumi=_yamazumi_rows(result, is_detailed),
        cards=is_detailed and cards.cards(result),
        has_machine_time=has_machine_time(result.instance),
        combinations=keeps_step and has_machine_time(result.instance) and machine_time.combinations(result),
        operations=sharing.operations(result, words.plainly(result, unit=False)),
        precedence=keeps_step and list(_precedence_rows(result)),
        most_in_detail=_MOST_TASKS_IN_DETAIL,
        pair=result.baseline and side_by_side(result.baseline.result, result),
    )


def save_chart(result: Result, path: Path) -> None:
    inches = 0.8 if _is_named(result) else 0.35
    width = min(max(canvas.PAGE_WIDTH, yamazumi.span_of(result.stations) * inches), 40)
    above = yamazumi.room_for_legend(result, width)
    ax = canvas.make_axes(width, _height(result), above + 0.3)
    title = words.marked(canvas.fit(result.instance.name, 500, 11), result).strip()
    ax.set_title(title, **canvas.plain(size=11, loc="left", y=1, pad=72 * above + 4))
    canvas.save(yamazumi.draw(result, ax), path)


def _is_named(result: Result) -> bool:
    return any(task.name or len(task.id) > 4 for task in result.instance.tasks)


def _height(result: Result) -> float:
    tasks_a_station = len(result.instance.tasks) / len(result.stations)
    least = 4.4 if len(result.stations) < 30 else 3.0
    return min(7.0, max(least, 0.9 + 0.4 * tasks_a_station))


def side_by_side(before: Result, after: Result) -> list[str]:
    """A chart of each. A second is as high in both, and a worker as wide."""
    ratio = float(unit_ratio(before.instance, after.instance))
    top = max(yamazumi.highest(before) * ratio, yamazumi.highest(after))
    span = max(yamazumi.span_of(line.stations) for line in (before, after))
    width = canvas.PAGE_WIDTH / 2
    above = max(yamazumi.room_for_legend(line, width) for line in (before, after))
    return [
        canvas.to_svg(yamazumi.draw(line, canvas.make_axes(width, 3.6, above), span=span, top=own))
        for line, own in ((before, top / ratio), (after, top))
    ]


def _yamazumi_rows(result: Result, is_detailed: bool) -> Iterator[str]:
    """All are about as full."""
    whole = yamazumi.span_of(result.stations)
    count = math.ceil(whole / (14 if _is_named(result) else 25)) if is_detailed else 1
    rows: list[list[EvaluatedStation]] = [[] for _ in range(count)]
    filled = 0
    for station in result.stations:
        rows[filled * count // whole].append(station)
        filled += yamazumi.breadth(station)
    span = max(map(yamazumi.span_of, rows))
    for row in filter(None, rows):
        ax = canvas.make_axes(canvas.PAGE_WIDTH, _height(result), yamazumi.room_for_legend(result, canvas.PAGE_WIDTH))
        yield canvas.to_svg(yamazumi.draw(result, ax, row, span))


def _precedence_rows(result: Result) -> Iterator[str]:
    columns = precedence.columns_of(result)
    rows = math.ceil(len(columns) / (7 if _is_named(result) else 10))
    across = math.ceil(len(columns) / rows)
    for first in range(0, len(columns), across):
        part = columns[first : first + across]
        height = precedence.ROW * (precedence.rows_in(part) + 1) + 0.1
        ax = canvas.make_axes(min(canvas.PAGE_WIDTH, 2.2 * across), height)
        ax.set_position((0, 0, 1, 1))
        yield canvas.to_svg(precedence.draw(result.instance, ax, part, across))
