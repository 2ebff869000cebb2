"""The sentences and tables of a simulation, for the terminal, the page and the notebook."""

from __future__ import annotations

from malbp.basics.errors import counted
from malbp.basics.quantities import show
from malbp.reports import words
from malbp.reports.tables import TextTable
from malbp.results.simulation import Simulation
from malbp.schema.crews import names_at
from malbp.schema.instance import varies
from malbp.schema.station import names_of, numbers_of

_DIGITS = 4  # enough to show an interval of 0.3%
_ALMOST = 0.9  # of the bottleneck's share, from which on another station is named with it


def cycle_time(run: Simulation) -> str:
    if run.cycle_time is None:
        return "-"
    return words.rounded(run.cycle_time, run.plan.instance.time_unit, _DIGITS)


def interval(run: Simulation) -> str:
    return " to ".join(words.rounded(end, digits=_DIGITS) for end in run.cycle_time_interval or ())


def bottleneck(run: Simulation) -> str | None:
    """Its name."""
    return dict(zip(numbers_of(run.plan.stations), names_of(run.plan.stations), strict=True)).get(run.bottleneck or 0)


def loss(run: Simulation) -> float:
    """By how much the cycle time is longer than the plan's."""
    return run.cycle_time / float(run.plan.cycle_time) - 1 if run.cycle_time and run.plan.cycle_time else 0.0


def headline(run: Simulation) -> str:
    if run.cycle_time is None and (missing := no_estimate(run)):
        return missing
    if not run.pieces:
        return f"Nothing varies, so the cycle time is {cycle_time(run)}."
    planned = words.rounded(run.plan.cycle_time or 0, run.plan.instance.time_unit, _DIGITS)
    change = f"{abs(loss(run)):.1%} {'longer' if loss(run) >= 0 else 'shorter'}"
    return (
        f"Simulated cycle time {cycle_time(run)} (95% interval: {interval(run)}), {change} than the plan's {planned}."
    )


def no_estimate(run: Simulation) -> str | None:
    """What is missing, why, and the remedy. None if each buffer size has an estimate."""
    runs = run.buffers or (run,)
    missing = [one for one in runs if one.cycle_time is None]
    if not missing:
        return None
    sizes = " or ".join(f"{one.buffer:,}" for one in missing)
    subject = "No estimate" if len(missing) == len(runs) else f"No estimate for a buffer of {sizes}"
    return f"{subject}: {missing[-1].reason}."


def sentences(run: Simulation) -> list[str]:
    """What follows the headline."""
    missing = None if run.cycle_time is None else no_estimate(run)
    found = (_search(run), _output(run), _demand(run), _bottleneck(run), missing, _warning(run))
    return [sentence for sentence in found if sentence]


def _search(run: Simulation) -> str | None:
    if run.given is None:
        return None
    if run.undecided:
        return "The time was too short to check any other line, so the given plan is kept."
    if not (run.improved and run.given.cycle_time and run.cycle_time):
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


def _bottleneck(run: Simulation) -> str | None:
    if run.cycle_time is None:
        return None
    if run.bottleneck is None:
        return (
            "No bottleneck is named: the run was too short to tell how often each station holds up the line. "
            "A longer time with --time-limit may tell."
        )
    shares = {name: s.critical or 0.0 for name, s in zip(names_of(run.plan.stations), run.stations, strict=True)}
    first, *others = sorted(shares, key=lambda name: -shares[name])
    named = f"The real bottleneck is station {first}: it holds up the line {shares[first]:.0%} of the time."
    close = [name for name in others if shares[name] > _ALMOST * shares[first]][:3]
    if not close:
        return named
    return f"{named} Close behind {'is station' if len(close) == 1 else 'are stations'} {', '.join(close)}."


def _warning(run: Simulation) -> str | None:
    estimated = [one for one in (run, *run.buffers) if one.cycle_time is not None]
    if all(one.precise for one in estimated):
        return "Interrupted: these are the figures so far." if run.interrupted and estimated else None
    remedy = "It was interrupted" if run.interrupted else "Allow a longer time with --time-limit"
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
    own = " Each person works at their own times." * any(names_at(station, instance) for station in run.plan.stations)
    return f"{times}{models}.{own} {room} between two stations.{measured}"


def stations(run: Simulation) -> TextTable:
    """It has no rows without an estimate."""
    plan = run.plan
    rows = [
        (
            name,
            str(station.workers),
            *[str(names_at(planned, plan.instance))] * bool(plan.instance.people),
            words.rounded(load / planned.workers, digits=_DIGITS),
            *map(words.share, (station.busy, station.blocked, station.starved, station.critical)),
        )
        for name, station, planned, load in zip(
            names_of(plan.stations), run.stations, plan.stations, plan.loads, strict=True
        )
        if run.cycle_time is not None
    ]
    pace = words.with_unit("Mean pace", plan.instance)
    crew, left = (("Crew", "People"), (2,)) if plan.instance.people else (("Crew",), ())
    return TextTable(("Station", *crew, pace, "Busy", "Blocked", "Starved", "Holds up the line"), rows, left)


def buffers(run: Simulation) -> TextTable:
    """What each size buys, against the smallest. It has no rows for only one size, or without any estimate."""
    timed = any(one.output_per_hour is not None for one in run.buffers)
    is_shown = len(run.buffers) > 1 and any(one.cycle_time is not None for one in run.buffers)
    rows = [
        (
            f"{one.buffer:,}",
            "no estimate" if one.cycle_time is None else words.rounded(one.cycle_time, digits=_DIGITS),
            interval(one),
            *[words.hourly(one.output_per_hour)] * timed,
            _gain(one, run.buffers[0]),
            bottleneck(one) or "-",
        )
        for one in (run.buffers if is_shown else ())
    ]
    time = words.with_unit("Cycle time", run.plan.instance)
    return TextTable(("Buffer", time, "95% interval", *["Output an hour"] * timed, "Gain", "Bottleneck"), rows, ())


def _gain(run: Simulation, smallest: Simulation) -> str:
    if run is smallest or not run.cycle_time or not smallest.cycle_time:
        return ""
    return f"{smallest.cycle_time / run.cycle_time - 1:+.1%}"
