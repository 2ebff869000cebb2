"""What the page asks of the library. Each function checks its input at once, and returns the work for a job."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from malbp.app.checks import verdict_of
from malbp.app.fields import DEFAULTS, worded
from malbp.app.jobs import Job
from malbp.basics.errors import InputError, counted, quote
from malbp.basics.quantities import to_counts
from malbp.planning import simulating, sweeps, what_if
from malbp.planning.balancing import solve, to_request
from malbp.results.result import Result
from malbp.results.simulation import Simulation
from malbp.results.sweep import Sweep
from malbp.schema.instance import Instance
from malbp.schema.project import Scenario, given_by, line_of, with_pins
from malbp.solving import registry
from malbp.solving.lines import to_start
from malbp.solving.settings import Settings, to_settings

DRAWING = threading.Lock()  # Matplotlib's settings are global
_NOT_FOR_A_SWEEP = ("workers", "cycle_time", "least_change")


@dataclass(frozen=True)
class Report:
    """An outcome for a scenario, with its `html` for the page, and the flags of the command that gives the same."""

    outcome: Sweep | Simulation
    scenario: Scenario
    flags: Mapping[str, object]
    html: str


def named_after(scenario: Scenario, instance: Instance) -> Instance:
    """For a file, which must say which scenario it shows."""
    return replace(instance, name=f"{instance.name} ({scenario.name})".strip())


def solver_in(values: Mapping[str, str]) -> str:
    """Only by the name of an installed one: the commands also run a solver from a file."""
    name = values["solver"] or DEFAULTS["solver"]
    if name not in registry.names():
        raise InputError(f"no solver {quote(name)} is installed; choose one of {', '.join(registry.names())}")
    return name


def settings_in(values: Mapping[str, str]) -> Settings:
    seconds: Any = values["time_limit"] or DEFAULTS["time_limit"]
    with suppress(ValueError):
        seconds = float(seconds.replace(",", "."))
    return to_settings(seconds, 0, None, None)


def search(scenario: Scenario, values: Mapping[str, str]) -> Callable[[Job], Result]:
    """For the best line under all its rules and pins. That is no worse than its own, if its own is valid."""
    instance, given = with_pins(scenario), given_by(scenario)
    solver, seconds = solver_in(values), settings_in(values).time_limit
    question = to_request(instance, given).question
    start = None
    if scenario.stations and to_start(instance, question, verdict_of(scenario).stations):
        start = line_of(scenario)

    def work(job: Job) -> Result:
        def tell(so_far: Result) -> None:
            job.tell(job.label)
            job.so_far = so_far if so_far.stations else None

        return solve(
            instance, solver=solver, time_limit=seconds, start=start, explain="straight_line", on_progress=tell, **given
        )

    return work


def explain(best: Result, values: Mapping[str, str]) -> Callable[[Job], Result]:
    """It gets a whole time limit of its own."""
    choice, settings = registry.choose(solver_in(values)), settings_in(values)
    afresh = replace(best, runtime=0.0, interrupted=False, alternatives=())
    return lambda _: replace(what_if.explain(afresh, choice, settings), runtime=best.runtime)


def sweep(scenario: Scenario, values: Mapping[str, str]) -> Callable[[Job], Report]:
    text = values.get("workforces", "").strip()
    if not text:
        raise InputError("fill in ‹workforces› first")
    wanted = list(islice(to_counts(text, "‹workforces›", 1), sweeps.MOST_WORKFORCES + 1))
    settings: dict[str, Any] = {"solver": solver_in(values), "time_limit": settings_in(values).time_limit}
    instance = named_after(scenario, with_pins(scenario))
    given = {name: value for name, value in given_by(scenario).items() if name not in _NOT_FOR_A_SWEEP}

    def work(job: Job) -> Report:
        from malbp.reports import sweep_page

        def tell(result: Result) -> None:
            done = sum(count <= (result.question.workers or 0) for count in wanted)
            job.tell(f"Solved for {counted(result.question.workers or 0, 'worker')}", done / len(wanted))

        swept = sweeps.sweep(instance, wanted, on_result=tell, **given, **settings)
        if not any(result.stations for result in swept.results):
            reason = swept.results[-1].reason if swept.results else "it was stopped"
            raise InputError(f"no line was found: {worded(reason or '')}")
        with DRAWING:
            return Report(swept, scenario, {"workers": text, **settings}, sweep_page.render(swept, "bare.html"))

    return work


def simulate(scenario: Scenario, values: Mapping[str, str]) -> Callable[[Job], Report]:
    if not scenario.stations:
        raise InputError("there is no line yet; balance one first")
    instance = named_after(scenario, with_pins(scenario))
    asked: dict[str, Any] = {name: values.get(name, "").strip() for name in ("cv", "buffer", "distribution")}
    asked |= {"improve": bool(values.get("improve")), "time_limit": settings_in(values).time_limit}
    flags = {name: value for name, value in asked.items() if value}
    keywords = {**given_by(scenario), **flags, "buffer": to_counts(asked["buffer"] or "0", "‹buffer›", 0)}

    def work(job: Job) -> Report:
        from malbp.reports import simulation_page

        run = simulating.simulate(instance, line_of(scenario), on_progress=job.tell, **keywords)
        with DRAWING:
            return Report(run, scenario, flags, simulation_page.render(run, "bare.html", worded))

    return work
