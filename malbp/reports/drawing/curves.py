"""A sweep's figures against the workforce."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from malbp.reports import words
from malbp.reports.drawing import canvas
from malbp.results.result import Result
from malbp.results.sweep import Sweep


def draw(swept: Sweep, ax: Axes, figure: str) -> Axes:
    def points(results: Sequence[Result]) -> tuple[list[int], list[float]]:
        values = [getattr(result, figure) for result in results]
        across = list(swept.moves) or [result.question.workers or 0 for result in results]
        return across, [math.nan if v is None else float(v) for v in values]

    most = swept.results[0].question.max_per_station if swept.results else 1
    if most > 1 and not swept.moves:
        ax.plot(*points(swept.one_per_station), "s--", color=canvas.GREY, markersize=3, label="one worker a station")
    ax.plot(*points(swept.results), "o-", color=canvas.COLOURS[0], markersize=4, label=f"at most {most} a station")
    if flat := [result for result in swept.results if result.question.workers in swept.no_gain]:
        label = "one more gains nothing" if swept.no_gain == swept.proven_no_gain else "no gain found from one more"
        ax.plot(*points(flat), "o", color=canvas.RED, fillstyle="none", markersize=9, label=label)
    names = {"output_per_hour": "Output an hour", "efficiency": "Line efficiency"}
    name = names.get(figure) or words.printable(words.with_unit("Cycle time", swept.instance))
    ax.set_ylabel(name, **canvas.plain(size=9))
    ax.set_xlabel("Moves allowed" if swept.moves else "Workers", size=9)
    ax.set_ylim(0, 1.05 if figure == "efficiency" else None)
    if figure == "efficiency":
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.grid(axis="y", color="#e4e7eb")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=8, borderaxespad=0.2)
    canvas.tidy(ax)
    return ax
