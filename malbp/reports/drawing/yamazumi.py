"""The yamazumi chart: each station's tasks, stacked."""

from __future__ import annotations

from fractions import Fraction

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from malbp.basics.errors import counted
from malbp.reports import words
from malbp.reports.colours import BLUES, colouring_of, shares_of
from malbp.reports.drawing import canvas
from malbp.results.result import Result
from malbp.schema.crews import names_at, task_loads
from malbp.schema.station import names_of

_SIZE = 7.5  # points
_GAP = 0.07  # on each side of a bar, in workers
_FOR_MARKS = 6  # points beside a bar
_MARKS = "os^Dv<"
_DARKER = ("#8fbbe0", "#7aadd9")  # for the slowest stations


def breadth(crew: int) -> float:
    """A bar's width grows with its crew, but no further than a page can bear."""
    return min(crew, 4.0)


def highest(result: Result) -> float:
    """The slowest pace that a chart shows."""
    return max(float(result.cycle_time or 0) * (1 + max(result.overload or 0, 0)), float(result.takt or 0))


def room_for_legend(result: Result, width: float) -> float:
    """The inches above a chart of so many."""
    return 0.15 + 0.19 * canvas.legend_rows(_legend(result), 72 * (width - 0.9))


def _legend(result: Result) -> list[str]:
    instance, time = result.instance, words.plainly(result)
    models = list(instance.models) if len(instance.models) <= len(_MARKS) else ["slowest model", "fastest model"]
    return [
        *(f"{canvas.fit(group.name, 110, 8)} {float(share):.0%}" for group, share in shares_of(result)),
        f"cycle time {time(result.cycle_time or Fraction(0))}",
        *([f"takt {time(result.takt)}"] if result.takt else []),
        *([f"must keep {time(limit)}"] if (limit := _missed_limit(result)) else []),
        *(["breaks a rule"] if any(words.faults_by_station(result)) else []),
        *(models if result.model_loads else []),
    ]


def _missed_limit(result: Result) -> Fraction | None:
    """The cycle time that was asked for, if the line is slower, and the takt does not show it."""
    limit = result.question.cycle_time
    return limit if limit and limit < (result.cycle_time or 0) and limit != result.takt else None


def draw(result: Result, ax: Axes, part: range, span: float | None = None, top: float | None = None) -> Axes:
    """The stations in `part`. Several charts of a page share the `span` of their widths and their `top`."""
    assert result.cycle_time is not None
    tasks = {task.id: task for task in result.instance.tasks}
    colouring = colouring_of(result.instance)
    span = span or sum(breadth(result.stations[index].workers) for index in part)
    top = 1.05 * (top or highest(result) or 1)
    width, height = canvas.size_in_points(ax)
    across, up = width / span, height / top  # points for each unit

    boxes, colours, centres, gutters, x = [], [], [], [], 0.0
    outlines, faults = [], words.faults_by_station(result)
    beside = min(_FOR_MARKS / across, 0.3) if result.model_loads else 0
    for index in part:
        station = result.stations[index]
        left, right, y = x + _GAP, x + breadth(station.workers) - _GAP - beside, 0.0
        gutters.append(right + beside / 2 + _GAP / 2)
        centres.append((left + right) / 2)
        for position, (id, load) in enumerate(zip(station.tasks, task_loads(station, result.instance), strict=True)):
            rise = float(load / station.workers)
            boxes.append([(left, y), (right, y), (right, y + rise), (left, y + rise)])
            plain = (_DARKER if station.pace == result.cycle_time else BLUES)[position % 2]
            colours.append(colouring.groups[colouring.of_task[id]].colour if colouring.by else plain)
            room, lines = (right - left) * across - 3, int(rise * up / (1.2 * _SIZE))
            if lines and canvas.fits(id, room, _SIZE):
                label = canvas.fit(words.label(tasks[id]), room, _SIZE, min(lines, 3))
                label = label if label.startswith(id) and room > 36 else words.printable(id)
                ax.text(
                    centres[-1],
                    y + rise / 2,
                    label,
                    **canvas.plain(
                        size=_SIZE,
                        ha="center",
                        va="center_baseline" if "\n" not in label else "center",
                        color=canvas.INK,
                    ),
                )
            y += rise
        outlines += [[(left, 0), (right, 0), (right, y), (left, y)]] if faults[index] else []
        x += breadth(station.workers)
    ax.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=0.7 if across > 4 else 0)
    )

    handles: list[Artist] = [Patch(color=group.colour) for group in colouring.groups]
    handles.append(ax.axhline(float(result.cycle_time), color=canvas.RED, linewidth=1.2))
    if result.takt:
        handles.append(ax.axhline(float(result.takt), color=canvas.INK, linewidth=1, linestyle="--"))
    if limit := _missed_limit(result):
        handles.append(ax.axhline(float(limit), color=canvas.INK, linewidth=1, linestyle=":"))
    if any(faults):
        ax.add_collection(PolyCollection(outlines, facecolors="none", edgecolors=canvas.RED, linewidths=2))
        handles.append(Patch(facecolor="none", edgecolor=canvas.RED, linewidth=2))
    _label_stations(result, ax, part, centres, across)
    if result.model_loads:
        handles += _mark_models(result, ax, part, gutters, min(4.5, across / 4))
    canvas.legend(ax, handles, _legend(result))
    ax.set(xlim=(0, span), ylim=(0, top))
    ax.set_ylabel(words.printable(words.with_unit("Pace", result.instance)), **canvas.plain(size=9))
    canvas.tidy(ax)
    return ax


def _mark_models(result: Result, ax: Axes, part: range, places: list[float], size: float) -> list[Artist]:
    """Each model's pace. Of many models, only the range."""
    paces = [[float(load) / result.stations[at].workers for load in result.model_loads[at].values()] for at in part]
    ax.vlines(places, list(map(min, paces)), list(map(max, paces)), color=canvas.GREY, linewidth=0.7)
    series = zip(*paces, strict=True) if len(paces[0]) <= len(_MARKS) else (map(max, paces), map(min, paces))
    return [
        ax.plot(places, list(own), mark, color=colour, markersize=size)[0]
        for own, mark, colour in zip(series, _MARKS, canvas.COLOURS, strict=False)
    ]


def _label_stations(result: Result, ax: Axes, part: range, centres: list[float], across: float) -> None:
    def crew(index: int) -> str:
        station = result.stations[index]
        people = canvas.fit(str(names_at(station, result.instance)), across * breadth(station.workers) - 2, 8)
        return people or (counted(station.workers, "worker") if across > 48 else f"×{station.workers}")

    names = names_of(result.stations)
    if across > 16:
        canvas.name_the_bars(ax, centres, [names[index] for index in part], across, list(map(crew, part)))
    else:
        step = 1 + int(40 * len(part) / (across * centres[-1]))
        canvas.name_the_bars(ax, centres[::step], [names[index] for index in part[::step]], 40)
    ax.set_xlabel("Station and crew" if across > 16 else "Station", size=9, labelpad=2)
    ax.tick_params(axis="x", length=0)
