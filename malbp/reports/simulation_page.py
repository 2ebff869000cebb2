"""A simulation as a page, and its main chart alone."""

from __future__ import annotations

from pathlib import Path

from matplotlib.axes import Axes

from malbp.reports import html, simulated, tables, words
from malbp.reports.drawing import canvas, shares
from malbp.schema.simulation import Simulation


def render(run: Simulation, frame: str = "page.html") -> str:
    name = run.plan.instance.name
    figures = [
        ("Simulated cycle time", simulated.cycle_time(run)),
        ("Against the plan", f"{simulated.loss(run):+.1%}"),
        ("Output an hour", words.hourly(run.output_per_hour)),
        ("Bottleneck", f"station {run.bottleneck}"),
        ("Buffer", f"{run.buffer:,}"),
    ]
    return html.render(
        "simulation.html",
        frame=frame,
        title=f"Simulation: {name}" if name else "Simulation",
        run=run,
        simulated=simulated,
        figures=figures,
        shares=canvas.to_svg(_shares(run)),
        curve=len(run.buffers) > 1 and canvas.to_svg(shares.draw_buffers(run, canvas.make_axes(canvas.PAGE_WIDTH, 3))),
        stations=tables.stations(run.plan),
    )


def save_chart(run: Simulation, path: Path) -> None:
    ax = _shares(run)
    ax.set_title(canvas.fit(f"Cycle time {simulated.cycle_time(run)}", 200, 11), **canvas.plain(size=11, loc="left"))
    canvas.save(ax, path)


def _shares(run: Simulation) -> Axes:
    return shares.draw_stations(run, canvas.make_axes(canvas.PAGE_WIDTH, 3.6))
