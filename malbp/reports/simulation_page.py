"""A simulation as a page, and its main chart alone."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes

from malbp.reports import html, simulated, words
from malbp.reports.drawing import canvas, shares
from malbp.results.simulation import Simulation


def render(run: Simulation, frame: str = "page.html", worded: Callable[[str], str] = str) -> str:
    """The app has the findings `worded` with its fields, where the command has flags."""
    bottleneck = simulated.bottleneck(run)
    figures = {
        "Simulated cycle time": simulated.cycle_time(run),
        "Against the plan": words.change(run.plan.cycle_time, run.cycle_time),
        "Output an hour": words.hourly(run.output_per_hour),
        "Bottleneck": bottleneck and f"station {bottleneck}",
        "Buffer": f"{run.buffer:,}",
    }
    return html.render(
        "simulation.html",
        frame=frame,
        title=words.title("Simulation", run.plan),
        run=run,
        simulated=simulated,
        figures=figures,
        findings=map(worded, (simulated.headline(run), *simulated.sentences(run))),
        shares=run.cycle_time is not None and canvas.to_svg(_shares(run)),
        curve=simulated.buffers(run)
        and canvas.to_svg(shares.draw_buffers(run, canvas.make_axes(canvas.PAGE_WIDTH, 3))),
    )


def save_chart(run: Simulation, path: Path) -> None:
    ax = _shares(run)
    if run.cycle_time is not None:
        title = words.marked(f"Cycle time {simulated.cycle_time(run)}", run.plan)
        ax.set_title(canvas.fit(title, 200, 11), **canvas.plain(size=11, loc="left"))
    canvas.save(ax, path)


def _shares(run: Simulation) -> Axes:
    return shares.draw_stations(run, canvas.make_axes(canvas.PAGE_WIDTH, 3.6))
