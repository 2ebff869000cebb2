"""A simulation's charts: where each station's time goes, and what buffers buy."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from malbp.reports import simulated, words
from malbp.reports.drawing import canvas
from malbp.results.simulation import Simulation

_UNKNOWN = "blocked or starved"
_COLOURS = {"busy": "#8fbbe0", "blocked": "#e69f00", "starved": "#d9dee3", _UNKNOWN: "#ecd5a5"}
_MOST_LABELLED = 16  # stations


def draw_stations(run: Simulation, ax: Axes) -> Axes:
    if run.cycle_time is None:
        return _say_why_not(run, ax)
    count = len(run.stations)
    places = np.arange(count)
    half = 0.42 if count < 100 else 0.5
    below = np.zeros(count)
    entries = []
    for name, colour in _COLOURS.items():
        heights = np.array([getattr(station, name, None) or 0 for station in run.stations])
        if name == _UNKNOWN:
            heights = (1 - below) * [station.blocked is None for station in run.stations]
            if not heights.any():
                break
        boxes = zip(places - half, places + half, below, below + heights, strict=True)
        entries.append((name, canvas.add_boxes(ax, boxes, facecolors=colour, linewidths=0)))
        for x in places[(heights > 0.05) & (count <= _MOST_LABELLED)]:
            canvas.write(ax, x, below[x] + heights[x] / 2, f"{heights[x]:.0%}", 8)
        below = below + heights
    for x, station in enumerate(run.stations):
        if station.number == run.bottleneck:
            entries.append(("bottleneck", ax.plot(x, 1.035, "v", color=canvas.RED, markersize=7)[0]))
    canvas.legend(ax, entries)
    rooms = [canvas.size_in_points(ax)[0] / count] * count
    canvas.name_the_stations(ax, range(count), run.plan.stations, run.plan.instance, rooms)
    ax.set(xlim=(-0.5, count - 0.5), ylim=(0, 1.07))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return canvas.tidy(ax, "Share of the workers' time")


def draw_buffers(run: Simulation, ax: Axes) -> Axes:
    runs = run.buffers or (run,)
    points = [(one.buffer, one.cycle_time, *one.cycle_time_interval) for one in runs if one.cycle_time_interval]
    if not points:
        return _say_why_not(run, ax)
    sizes, times, lows, highs = np.array(points).T
    curve = ax.errorbar(sizes, times, np.abs([times - lows, highs - times]), fmt="o-", markersize=4)
    planned = ax.axhline(float(run.plan.cycle_time or 0), color=canvas.RED, linewidth=1.2, linestyle="--")
    canvas.legend(ax, [("simulated", curve.lines[0]), ("as planned, with fixed times", planned)])
    canvas.count_across(ax, "Pieces that can wait between two stations")
    return canvas.tidy(ax, words.with_unit("Cycle time", run.plan.instance), has_grid=True)


def _say_why_not(run: Simulation, ax: Axes) -> Axes:
    canvas.write(ax, 0.5, 0.5, simulated.headline(run).replace("; ", ";\n"), 10, transform=ax.transAxes)
    ax.set_axis_off()
    return ax
