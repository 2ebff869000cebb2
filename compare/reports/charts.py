"""The charts of a comparison and of a study. Matplotlib is imported when the first is drawn."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

from compare.reports.legends import START_MARK
from compare.results.comparison import Comparison, by_solver
from compare.results.runs import counts
from compare.results.study import Study
from malbp.reports import words
from malbp.reports.axes import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_WIDTH = 10.0  # of the profile, whose axis has a label at each power of ten


def progress(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Each solver's incumbent (solid) and bound (dashed) against time, in its best run."""
    import numpy as np

    from malbp.reports.drawing import canvas

    ax = ax or new_axes(8, 4)
    for runs, colour in zip(by_solver(comparison), cycle(canvas.COLOURS)):
        result = runs.best_run
        if result.history:
            steps = [*result.history, (result.runtime, *result.history[-1][1:])]
            times, values, bounds = np.array(steps, float).T  # a missing value becomes a gap
            times = times.clip(1e-5)
            ax.step(times, values, "o-", where="post", color=colour, markersize=3.5, label=f" {runs.solver}")
            ax.step(times, bounds, "--", where="post", color=colour, linewidth=1)
    _log_axis(ax, "Seconds")
    return _finish(ax, _objective(comparison))


def spread(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """The value that each run of each solver reached, and the best bound."""
    from malbp.reports.drawing import canvas

    ax = ax or new_axes(8, 4)
    solvers = by_solver(comparison)
    for index, runs in enumerate(solvers):
        offsets = [index + 0.5 * ((run + 0.5) / len(runs.values) - 0.5) for run in range(len(runs.values))]
        ax.plot(
            offsets, list(map(float, runs.values)), "o", color=canvas.COLOURS[index % len(canvas.COLOURS)], markersize=4
        )
    if comparison.best_bound is not None:
        ax.axhline(float(comparison.best_bound), color=canvas.RED, linewidth=1, linestyle="--", label="best bound")
    room = canvas.size_in_points(ax)[0] / max(len(solvers), 1) - 6
    labels = [canvas.fit(runs.solver.replace(":", ": "), room, 8, 3) for runs in solvers]
    ax.set_xticks(range(len(solvers)), labels, **canvas.plain())
    ax.set_xlim(-0.5, max(len(solvers), 1) - 0.5)
    return _finish(ax, _objective(comparison))


def profile(study: Study, ax: Axes | None = None) -> Axes:
    """Dolan and Moré's performance profile, of the time until a run found the best known value.

    A run that only returned its start has found nothing. A star shows the share that a solver reaches with those.
    """
    from malbp.reports.drawing import canvas

    ax = ax or new_axes(8, 4)
    ratios = _time_ratios(study)
    last = max([_LEAST_WIDTH, *(2 * ratio for found in ratios.values() for ratio in found)])
    for index, summary in enumerate(study.summary):
        found = sorted(ratios[summary.solver])
        runs = max(summary.runs - summary.skipped, 1)
        shares = [100 * count / runs for count in (*range(len(found) + 1), len(found))]
        colour, dashes = canvas.COLOURS[index % len(canvas.COLOURS)], ("-", "--", ":")[index // len(canvas.COLOURS) % 3]
        label = f" {summary.solver}"
        if summary.skipped:
            label += f" ({summary.skipped:,} skipped)"
        if summary.start_only:
            label += f" ({summary.start_only:,}{START_MARK} only the start)"
        ax.step([1, *found, last], shares, dashes, where="post", color=colour, label=label)
        if summary.start_only:
            ax.scatter(last, 100 * summary.best_known_reached / runs, marker="*", color=colour, clip_on=False, zorder=3)
    _log_axis(ax, "Time to the best known value, as a multiple of the fastest run's")
    ax.set(xlim=(1, last), ylim=(-2, 102))
    return _finish(ax, "Runs (%)")


def _time_ratios(study: Study) -> dict[str, list[float]]:
    """For each solver's runs that found the best known value, the time as a multiple of the fastest on that case."""
    ratios: dict[str, list[float]] = {solver: [] for solver in study.time_limits}
    for case in study.comparisons:
        found = [r for r in filter(counts, case.results) if case.reaches_best_known(r) and not r.start_only]
        times = [max(result.time_to_best or 0, 1e-4) for result in found]
        fastest = min(times, default=1.0)
        for result, time in zip(found, times, strict=True):
            ratios[result.solver].append(time / fastest)
    return ratios


def _log_axis(ax: Axes, label: str) -> None:
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.set_xlabel(label, size=9)


def _objective(comparison: Comparison) -> str:
    return "Workers" if comparison.question.cycle_time else words.with_unit("Cycle time", comparison.instance)


def _finish(ax: Axes, label: str) -> Axes:
    from malbp.reports.drawing import canvas

    ax.ticklabel_format(axis="y", useOffset=False)
    handles, names = ax.get_legend_handles_labels()
    if handles:
        legend = ax.legend(
            handles, [""] * len(names), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=canvas.fit(name.replace(":", ": "), 105, 8, 3), **canvas.plain())
    return canvas.tidy(ax, label, has_grid=True)
