"""A sweep as a page, and its main chart alone."""

from __future__ import annotations

from pathlib import Path

from matplotlib.axes import Axes

from malbp.reports import html, sweep_tables
from malbp.reports.drawing import canvas, curves
from malbp.results.sweep import Sweep


def render(swept: Sweep, frame: str = "page.html") -> str:
    figures = [name for name in curves.FIGURES if any(getattr(result, name) for result in swept.results)]
    return html.render(
        "sweep.html",
        frame=frame,
        title=f"{'Sweep of moves' if swept.moves else 'Workforce sweep'}: {swept.instance.name}",
        curves=[canvas.to_svg(_curve(swept, figure)) for figure in figures],
        content=sweep_tables.table(swept),
        legend=sweep_tables.legend(swept),
    )


def save_chart(swept: Sweep, path: Path) -> None:
    canvas.save(_curve(swept, "cycle_time"), path)


def _curve(swept: Sweep, figure: str) -> Axes:
    return curves.draw(swept, canvas.make_axes(canvas.PAGE_WIDTH, 3.4), figure)
