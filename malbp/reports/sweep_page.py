"""A sweep as a page, and its main chart alone."""

from __future__ import annotations

from pathlib import Path

from matplotlib.axes import Axes

from malbp.reports import html, tables
from malbp.reports.drawing import canvas, curves
from malbp.results.sweep import Sweep


def render(swept: Sweep, frame: str = "page.html") -> str:
    figures = ["cycle_time", *["output_per_hour"] * any(r.output_per_hour for r in swept.results), "efficiency"]
    return html.render(
        "sweep.html",
        frame=frame,
        instance=swept.instance,
        title=f"{'Sweep of moves' if swept.moves else 'Workforce sweep'}: {swept.instance.name}",
        curves=[canvas.to_svg(_curve(swept, figure)) for figure in figures],
        content=tables.sweep(swept),
        legend=tables.sweep_legend(swept),
    )


def save_chart(swept: Sweep, path: Path) -> None:
    canvas.save(_curve(swept, "cycle_time"), path)


def _curve(swept: Sweep, figure: str) -> Axes:
    return curves.draw(swept, canvas.make_axes(canvas.PAGE_WIDTH, 3.4), figure)
