"""The sentences and tables of a simulation, for the terminal, the page and the notebook."""

from __future__ import annotations

from functools import partial

from malbp.basics.errors import counted
from malbp.basics.faults import Fault, to_fault
from malbp.basics.quantities import show
from malbp.reports import explanations, tables, words
from malbp.reports.text_table import TextTable
from malbp.results.simulation import Simulation
from malbp.schema.crews import names_at
from malbp.schema.instance import varies

_ALMOST = 0.9  # of the bottleneck's share, from which on another station is named with it
_SHARES = {"Busy": "busy", "Blocked": "blocked", "Starved": "starved", "Holds up the line": "critical"}

_rounded = partial(words.rounded, digits=4)  # enough to show an interval of 0.3%


def cycle_time(run: Simulation) -> str:
    return _rounded(run.cycle_time, run.plan.instance.time_unit)


def interval(run: Simulation) -> str:
    return " to ".join(map(_rounded, run.cycle_time_interval or ()))


def bottleneck(run: Simulation) -> str | None:
    """Its name."""
    return next((station.name for station in run.plan.stations if station.place == run.bottleneck), None)


def headline(run: Simulation) -> str:
    if run.cycle_time is None:
        return no_estimate(run)
    if not run.pieces:
        return f"Nothing varies, so the cycle time is {cycle_time(run)}."
    loss = run.cycle_time / (run.plan.cycle_time or 1) - 1
    return (
        f"Simulated cycle time {cycle_time(run)} (95% interval: {interval(run)}), {abs(loss):.1%} "
        f"{'longer' if loss >= 0 else 'shorter'} than the plan's "
        f"{_rounded(run.plan.cycle_time, run.plan.instance.time_unit)}."
    )


def no_estimate(run: Simulation) -> str:
    """What is missing, why, and the remedy. Empty if each buffer size has an estimate."""
    runs = run.buffers or (run,)
    missing = [one for one in runs if one.cycle_time is None]
    if not missing:
        return ""
    subject = "No estimate"
    if len(missing) < len(runs):
        subject += f" for a buffer of {' or '.join(f'{one.buffer:,}' for one in missing)}"
    return Fault(f"{subject}: {to_fault(missing[-1].reason or '').template}.")


def sentences(run: Simulation) -> list[str]:
    """What follows the headline."""
    found = []
    if run.given:
        found.append(_search(run, run.given))
    if run.output_per_hour is not None:
        planned = f", where the plan says {words.hourly(run.plan.output_per_hour)}" if run.pieces else ""
        found.append(f"Output {words.hourly(run.output_per_hour)} an hour{planned}.")
    if run.output is not None:
        demand = run.plan.question.demand
        verdict = explanations.against_the_demand(run.output, demand) if demand else "."
        found.append(f"It makes about {counted(run.output, 'piece')} in the time available{verdict}")
    if run.cycle_time is not None:
        found += [_bottleneck(run), no_estimate(run)]
    return list(filter(None, [*found, _warning(run)]))


def _search(run: Simulation, given: Simulation) -> str:
    if run.undecided:
        return "The time was too short to check any other line, so the given plan is kept."
    if not (run.improved and given.cycle_time and run.cycle_time):
        return "The search found no line that is better beyond the noise, so the given plan is kept."
    return (
        f"This is a new line, which makes {given.cycle_time / run.cycle_time - 1:.1%} more than the given plan at "
        f"{cycle_time(given)}. It was measured on fresh random numbers, and a better one may exist."
    )


def _bottleneck(run: Simulation) -> str:
    if run.bottleneck is None:
        return Fault(
            "No bottleneck is named: the run was too short to tell how often each station holds up the line. "
            "A longer time with ‹time_limit› may tell."
        )
    shares = {station.name: own.critical or 0 for station, own in zip(run.plan.stations, run.stations, strict=True)}
    first, *others = sorted(shares, key=shares.__getitem__, reverse=True)
    found = f"The real bottleneck is station {first}: it holds up the line {shares[first]:.0%} of the time."
    close = [name for name in others[:3] if shares[name] > _ALMOST * shares[first]]
    if close:
        found += f" Close behind {'are stations' if close[1:] else 'is station'} {', '.join(close)}."
    return found


def _warning(run: Simulation) -> str:
    precise = [one.precise for one in (run, *run.buffers) if one.cycle_time is not None]
    if not all(precise):
        remedy = "It was interrupted" if run.interrupted else "Allow a longer time with ‹time_limit›"
        return Fault(f"The run was too short for an interval of 0.3%, and the one shown may be too narrow. {remedy}.")
    return "Interrupted: these are the figures so far." if run.interrupted and precise else ""


def method(run: Simulation) -> str:
    instance = run.plan.instance
    sources = []
    if varies(instance):
        sources.append("the tasks' own standard deviations")
    if run.cv and any(task.std is None for task in instance.tasks):
        sources.append(f"a cv of {show(run.cv, exact=False)}{' for the others' if sources else ''}")
    drawn = "drawn from the observations" if run.distribution == "observed" else f"{run.distribution}-distributed"
    found = f"Times are {drawn}, with {' and '.join(sources)}" if sources else "Times are fixed"
    if instance.models:
        found += ", and each piece's model is drawn by demand"
    if any(names_at(station, instance) for station in run.plan.stations):
        found += ". Each person works at their own times"
    found += f". {counted(run.buffer, 'piece') if run.buffer else 'No piece'} can wait between two stations."
    if run.pieces:
        found += f" Measured on {run.pieces:,} pieces after a warm-up, with seed {run.seed}."
    return found


def stations(run: Simulation) -> TextTable:
    """It has no rows without an estimate."""
    if run.cycle_time is None:
        return TextTable()
    simulated = {station.number: station for station in run.stations}
    table = tables.crews(run.plan)
    table.add(words.with_unit("Mean pace", run.plan.instance), "mean_pace", _rounded)
    for heading, name in _SHARES.items():
        table.add(heading, lambda station: getattr(simulated[station.place], name), words.share)
    return table


def buffers(run: Simulation) -> TextTable:
    """What each size buys, against the smallest. It has no rows for only one size, or without any estimate."""
    if len(run.buffers) < 2 or all(one.cycle_time is None for one in run.buffers):
        return TextTable()
    smallest = run.buffers[0]
    table = TextTable(run.buffers)
    table.add("Buffer", "buffer")
    heading = words.with_unit("Cycle time", run.plan.instance)
    table.add(heading, lambda one: "no estimate" if one.cycle_time is None else _rounded(one.cycle_time))
    table.add("95% interval", interval)
    if any(one.output_per_hour for one in run.buffers):
        table.add("Output an hour", "output_per_hour", words.hourly)
    table.add("Gain", lambda one: "" if one is smallest else words.change(one.cycle_time, smallest.cycle_time))
    table.add("Bottleneck", bottleneck)
    return table
