"""Each chart draws on the Matplotlib axes that it is given, or on new ones, and returns them.

Matplotlib is imported when the first one is drawn.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from malbp.basics.errors import InputError, quote
from malbp.reports.axes import new_axes
from malbp.results.bound import Bounds
from malbp.results.result import Result
from malbp.results.simulation import Simulation
from malbp.results.sweep import Sweep
from malbp.results.verdict import Verdict, to_plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["bounds", "precedence", "simulation", "sweep", "yamazumi"]


def yamazumi(result: Result | Verdict, ax: Axes | None = None) -> Axes:
    """The tasks stacked at each station, with the crews and the cycle time. Labels that do not fit are left out."""
    from malbp.reports.drawing import yamazumi as chart

    return chart.draw(_with_a_line(result), ax or new_axes(9.6, 4.8))


def precedence(result: Result | Verdict, ax: Axes | None = None) -> Axes:
    """The precedence graph, with a column for each station, or on a U for each of its legs."""
    from malbp.reports.drawing import precedence as chart

    plan = _with_a_line(result)
    if plan.question.is_shared:
        raise InputError("with shared operations, a task is at no one station, so there is no such chart")
    columns = chart.columns_of(plan)
    ax = ax or new_axes(min(1.7 * len(columns) + 1, 60), min(0.6 * chart.rows_in(columns) + 1, 60))
    return chart.draw(plan.instance, ax, columns, len(columns))


def sweep(
    swept: Sweep,
    ax: Axes | None = None,
    *,
    figure: Literal["cycle_time", "output_per_hour", "efficiency"] = "cycle_time",
) -> Axes:
    """One figure against the workforce, beside that with one worker a station."""
    from malbp.reports.drawing import curves

    if figure not in curves.FIGURES:
        raise InputError(f"the figure is {quote(figure)}; give 'cycle_time', 'output_per_hour' or 'efficiency'")
    return curves.draw(swept, ax or new_axes(8, 4), figure)


def simulation(run: Simulation, ax: Axes | None = None, *, figure: Literal["stations", "buffers"] = "stations") -> Axes:
    """Each station's shares of work, blocking and starving, or the cycle time for each size of the buffers."""
    from malbp.reports.drawing import shares

    if figure not in ("stations", "buffers"):
        raise InputError(f"the figure is {quote(figure)}; give 'stations' or 'buffers'")
    return (shares.draw_stations if figure == "stations" else shares.draw_buffers)(run, ax or new_axes(8, 4))


def bounds(found: Bounds, ax: Axes | None = None) -> Axes:
    """Each lower bound, under the line that it was held against."""
    from malbp.reports import gaps_page

    return gaps_page.draw(found, ax or new_axes(8, 4))


def _with_a_line(outcome: Result | Verdict) -> Result:
    result = to_plan(outcome)
    if not result.stations:
        raise InputError(f"there is no line to draw ({result.status}): {result.reason}")
    return result
