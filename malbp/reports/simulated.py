"""The sentences and tables of a simulation, for the terminal, the page and the notebook."""

from __future__ import annotations

from malbp.basics.errors import counted
from malbp.basics.quantities import show
from malbp.reports import words
from malbp.reports.tables import TextTable
from malbp.schema.instance import varies
from malbp.schema.simulation import Simulation

_DIGITS = 4  # enough to show an interval of 0.3%
_ALMOST = 0.9  # of the bottleneck's share, from which on another station is named with it


def cycle_time(run: Simulation) -> str:
    return words.rounded(run.cycle_time, run.plan.instance.time_unit, _DIGITS)


def interval(run: Simulation) -> str:
    return " to ".join(words.rounded(end, digits=_DIGITS) for end in run.cycle_time_interval)


def loss(run: Simulation) -> float:
    """By how much the cycle time is longer than the plan's."""
    return run.cycle_time / float(run.plan.cycle_time) - 1 if run.plan.cycle_time else 0.0


def headline(run: Simulation) -> str:
    planned = words.rounded(run.plan.cycle_time or 0, run.plan.instance.time_unit, _DIGITS)
    if not run.pieces:
        return f"Nothing varies, so the cycle time is {cycle_time(run)}."
    change = f"{abs(loss(run)):.1%} {'longer' if loss(run) >= 0 else 'shorter'}"
    return (
        f"Simulated cycle time {cycle_time(run)} (95% interval: {interval(run)}), {change} than the plan's {planned}."
    )


def sentences(run: Simulation) -> list[str]:
    """What follows the headline."""
    found = (_search(run), _output(run), _demand(run), _bottleneck(run), _warning(run))
    return [sentence for sentence in found if sentence]


def _search(run: Simulation) -> str | None:
    if run.given is None:
        return None
    if not run.improved:
        return "The search found no line that is better beyond the noise, so the given plan is kept."
    return (
        f"This is a new line, which makes {run.given.cycle_time / run.cycle_time - 1:.1%} more than the given plan at "
        f"{cycle_time(run.given)}. It was measured on fresh random numbers, and a better one may exist."
    )


def _output(run: Simulation) -> str | None:
    if run.output_per_hour is None:
        return None
    planned = f", where the plan says {words.hourly(run.plan.output_per_hour)}" if run.pieces else ""
    return f"Output {words.hourly(run.output_per_hour)} an hour{planned}."


def _demand(run: Simulation) -> str | None:
    if run.output is None:
        return None
    made, demand = f"It makes about {counted(run.output, 'piece')} in the time available", run.plan.question.demand
    if demand is None:
        return f"{made}."
    verdict = "meets" if run.output >= demand else f"is {demand - run.output:,} short of"
    return f"{made}, which {verdict} the demand of {demand:,}."


def _bottleneck(run: Simulation) -> str:
    first, *others = sorted(run.stations, key=lambda station: -station.critical)
    named = f"The real bottleneck is station {first.number}: it holds up the line {first.critical:.0%} of the time."
    close = [str(station.number) for station in others if station.critical > _ALMOST * first.critical][:3]
    if not close:
        return named
    return f"{named} Close behind {'is station' if len(close) == 1 else 'are stations'} {', '.join(close)}."


def _warning(run: Simulation) -> str | None:
    if all(one.precise for one in (run, *run.buffers)):
        return "Interrupted: these are the figures so far." if run.interrupted else None
    remedy = "It was interrupted" if run.interrupted else "Give it a longer --time-limit"
    return f"The run was too short for an interval of 0.3%, and the one shown may be too narrow. {remedy}."


def method(run: Simulation) -> str:
    instance = run.plan.instance
    drawn = "drawn from the observations" if run.distribution == "observed" else f"{run.distribution}-distributed"
    sources = ["the tasks' own standard deviations"] if varies(instance) else []
    if run.cv and any(task.std is None for task in instance.tasks):
        sources.append(f"a cv of {show(run.cv, exact=False)}{' for the others' * bool(sources)}")
    times = f"Times are {drawn}, with {' and '.join(sources)}" if sources else "Times are fixed"
    models = ", and each piece's model is drawn by demand" if instance.models else ""
    room = f"{counted(run.buffer, 'piece')} can wait" if run.buffer else "No piece can wait"
    measured = f" Measured on {run.pieces:,} pieces after a warm-up, with seed {run.seed}." if run.pieces else ""
    return f"{times}{models}. {room} between two stations.{measured}"


def stations(run: Simulation) -> TextTable:
    plan = run.plan
    rows = [
        (
            str(station.number),
            str(station.workers),
            words.rounded(load / station.workers, digits=_DIGITS),
            *map(words.share, (station.busy, station.blocked, station.starved, station.critical)),
        )
        for station, load in zip(run.stations, plan.loads, strict=True)
    ]
    pace = words.with_unit("Mean pace", plan.instance)
    return TextTable(("Station", "Crew", pace, "Busy", "Blocked", "Starved", "Holds up the line"), rows, ())


def buffers(run: Simulation) -> TextTable:
    """What each size buys, against the smallest. It has no rows for only one size."""
    timed = run.output_per_hour is not None
    rows = [
        (
            f"{one.buffer:,}",
            words.rounded(one.cycle_time, digits=_DIGITS),
            interval(one),
            *[words.hourly(one.output_per_hour)] * timed,
            f"{run.buffers[0].cycle_time / one.cycle_time - 1:+.1%}" if position and one.cycle_time else "",
            str(one.bottleneck),
        )
        for position, one in enumerate(run.buffers if len(run.buffers) > 1 else ())
    ]
    time = words.with_unit("Cycle time", run.plan.instance)
    return TextTable(("Buffer", time, "95% interval", *["Output an hour"] * timed, "Gain", "Bottleneck"), rows, ())
