"""A simulation's charts: where each station's time goes, and what buffers buy."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator, PercentFormatter

from malbp.reports import simulated, words
from malbp.reports.drawing import canvas
from malbp.results.simulation import Simulation
from malbp.schema.crews import names_at
from malbp.schema.station import names_of

_COLOURS = {"busy": "#8fbbe0", "blocked": "#e69f00", "starved": "#d9dee3"}
_UNKNOWN, _UNKNOWN_COLOUR = "blocked or starved", "#ecd5a5"
_MOST_LABELLED = 16  # stations


def draw_stations(run: Simulation, ax: Axes) -> Axes:
    if run.cycle_time is None:
        return _say_only(simulated.headline(run), ax)
    count, below, handles = len(run.stations), np.zeros(len(run.stations)), list[Artist]()
    half = 0.42 if count < 100 else 0.5
    layers = {name: [getattr(station, name) or 0 for station in run.stations] for name in _COLOURS}
    if any(station.blocked is None for station in run.stations):
        layers[_UNKNOWN] = [1 - (station.busy or 0) if station.blocked is None else 0 for station in run.stations]
    for name, heights in layers.items():
        above, colour = below + heights, _COLOURS.get(name, _UNKNOWN_COLOUR)
        spans = list(enumerate(zip(below, above, strict=True)))
        boxes = [[(x - half, low), (x + half, low), (x + half, high), (x - half, high)] for x, (low, high) in spans]
        handles.append(ax.add_collection(PolyCollection(boxes, facecolors=colour, linewidths=0)))
        for x, (low, high) in spans if count <= _MOST_LABELLED else ():
            if high - low > 0.05:
                ax.text(x, (low + high) / 2, f"{high - low:.0%}", ha="center", va="center", size=8, color=canvas.INK)
        below = above
    numbers = [station.number for station in run.stations]
    labels = list(layers)
    if run.bottleneck is not None:
        handles += ax.plot(numbers.index(run.bottleneck), 1.035, "v", color=canvas.RED, markersize=7)
        labels.append("bottleneck")
    canvas.legend(ax, handles, labels)
    names, room = names_of(run.plan.stations), canvas.size_in_points(ax)[0] / count
    if count <= _MOST_LABELLED:
        crews = [
            canvas.fit(str(names_at(station, run.plan.instance)), room - 2, 8) or f"×{station.workers}"
            for station in run.plan.stations
        ]
        canvas.name_the_bars(ax, range(count), names, room, crews)
    else:
        step = 1 + int(40 / room)
        canvas.name_the_bars(ax, range(0, count, step), names[::step], room * step)
    ax.set(xlim=(-0.5, count - 0.5), ylim=(0, 1.07))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("Station and crew" if count <= _MOST_LABELLED else "Station", size=9, labelpad=2)
    ax.set_ylabel("Share of the workers' time", size=9)
    canvas.tidy(ax)
    return ax


def draw_buffers(run: Simulation, ax: Axes) -> Axes:
    runs = run.buffers or (run,)
    points = [(one.buffer, one.cycle_time, *one.cycle_time_interval) for one in runs if one.cycle_time_interval]
    if not points:
        return _say_only(simulated.headline(run), ax)
    sizes, times, lows, highs = np.array(points).T
    curve = ax.errorbar(sizes, times, np.abs([times - lows, highs - times]), fmt="o-", markersize=4)
    planned = ax.axhline(float(run.plan.cycle_time or 0), color=canvas.RED, linewidth=1.2, linestyle="--")
    canvas.legend(ax, [curve.lines[0], planned], ["simulated", "as planned, with fixed times"])
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel("Pieces that can wait between two stations", size=9)
    ax.set_ylabel(words.printable(words.with_unit("Cycle time", run.plan.instance)), **canvas.plain(size=9))
    ax.grid(axis="y", color="#e4e7eb")
    canvas.tidy(ax)
    return ax


def _say_only(message: str, ax: Axes) -> Axes:
    ax.text(0.5, 0.5, message.replace("; ", ";\n"), ha="center", va="center", size=10, transform=ax.transAxes)
    ax.set_axis_off()
    return ax
