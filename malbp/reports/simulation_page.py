"""A simulation as a page, and its main chart alone."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes

from malbp.reports import html, simulated, tables, words
from malbp.reports.drawing import canvas, shares
from malbp.results.simulation import Simulation


def render(run: Simulation, frame: str = "page.html", reword: Callable[[str], str] = str) -> str:
    """The app may `reword` the findings, as it has fields where the command has flags."""
    figures = [
        ("Simulated cycle time", simulated.cycle_time(run)),
        ("Against the plan", "-" if run.cycle_time is None else f"{simulated.loss(run):+.1%}"),
        ("Output an hour", words.hourly(run.output_per_hour)),
        ("Bottleneck", "-" if run.bottleneck is None else f"station {simulated.bottleneck(run)}"),
        ("Buffer", f"{run.buffer:,}"),
    ]
    return html.render(
        "simulation.html",
        frame=frame,
        title=words.title("Simulation", run.plan),
        run=run,
        simulated=simulated,
        figures=figures,
        findings=[reword(sentence) for sentence in (simulated.headline(run), *simulated.sentences(run))],
        shares=run.cycle_time is not None and canvas.to_svg(_shares(run)),
        curve=simulated.buffers(run).rows and canvas.to_svg(_curve(run)),
        stations=tables.stations(run.plan),
    )


def save_chart(run: Simulation, path: Path) -> None:
    ax = _shares(run)
    if run.cycle_time is not None:
        title = canvas.fit(
            f"Cycle time {simulated.cycle_time(run)}{words.NOT_VALID * bool(run.plan.violations)}", 200, 11
        )
        ax.set_title(title, **canvas.plain(size=11, loc="left"))
    canvas.save(ax, path)


def _shares(run: Simulation) -> Axes:
    return shares.draw_stations(run, canvas.make_axes(canvas.PAGE_WIDTH, 3.6))


def _curve(run: Simulation) -> Axes:
    return shares.draw_buffers(run, canvas.make_axes(canvas.PAGE_WIDTH, 3))
