"""A sweep's figures against the workforce."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from malbp.reports import words
from malbp.reports.drawing import canvas
from malbp.results.result import Result
from malbp.results.sweep import Sweep

FIGURES = {"cycle_time": "Cycle time", "output_per_hour": "Output an hour", "efficiency": "Line efficiency"}


def draw(swept: Sweep, ax: Axes, figure: str) -> Axes:
    def plot(results: Sequence[Result], shape: str, **style: Any) -> None:
        across = swept.moves or [result.question.workers or 0 for result in results]
        ax.plot(across, [float(getattr(result, figure) or math.nan) for result in results], shape, **style)

    most = max((result.question.max_per_station for result in swept.results), default=1)
    if most > 1 and not swept.moves:
        plot(swept.one_per_station, "s--", color=canvas.GREY, markersize=3, label="one worker a station")
    plot(swept.results, "o-", color=canvas.COLOURS[0], markersize=4, label=f"at most {most} a station")
    if swept.no_gain:
        flat = [result for result in swept.results if result.question.workers in swept.no_gain]
        label = "one more gains nothing" if swept.no_gain == swept.proven_no_gain else "no gain found from one more"
        plot(flat, "o", color=canvas.RED, fillstyle="none", markersize=9, label=label)

    name = FIGURES[figure]
    ax.set_ylim(bottom=0)
    if figure == "efficiency":
        ax.set_ylim(top=1.05)
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    elif figure == "cycle_time":
        name = words.with_unit(name, swept.instance)
    canvas.count_across(ax, "Moves allowed" if swept.moves else "Workers")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=8, borderaxespad=0.2)
    return canvas.tidy(ax, name, has_grid=True)
