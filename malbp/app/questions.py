"""What the page asks of the library. Each function checks its input at once, and returns the work for a job."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from malbp.app.checks import verdict_of
from malbp.app.fields import DEFAULTS, without_flags
from malbp.app.jobs import Job
from malbp.basics.errors import InputError, counted, quote
from malbp.basics.quantities import to_counts
from malbp.planning import simulating, sweeps, what_if
from malbp.planning.balancing import answer, to_request
from malbp.schema.project import Scenario, given_by, line_of, with_pins
from malbp.schema.result import Result
from malbp.schema.simulation import Simulation
from malbp.solving import registry
from malbp.solving.lines import is_a_start
from malbp.solving.settings import Settings, to_settings

DRAWING = threading.Lock()  # Matplotlib's settings are global


@dataclass(frozen=True)
class Report:
    """An outcome for a scenario, with its `html` for the page, and the flags of the command that gives the same."""

    outcome: sweeps.Sweep | Simulation
    scenario: Scenario
    flags: Mapping[str, object]
    html: str


def solver_in(values: Mapping[str, str]) -> registry.Choice:
    """Only by the name of an installed one: the commands also run a solver from a file."""
    if (name := values["solver"] or DEFAULTS["solver"]) not in registry.names():
        raise InputError(f"no solver {quote(name)} is installed; choose one of {', '.join(registry.names())}")
    return registry.choose(name)


def settings_in(values: Mapping[str, str]) -> Settings:
    seconds: Any = values["time_limit"] or DEFAULTS["time_limit"]
    with suppress(ValueError):
        seconds = float(seconds.replace(",", "."))
    return to_settings(seconds, 0, None, None)


def search(scenario: Scenario, values: Mapping[str, str]) -> Callable[[Job], Result]:
    """For the best line under all its rules and pins. That is no worse than its own, if its own is valid."""
    instance, given = with_pins(scenario), given_by(scenario)
    request, choice, settings = to_request(instance, given), solver_in(values), settings_in(values)
    if scenario.stations and is_a_start(instance, request.question, verdict_of(scenario).stations):
        with suppress(InputError):
            request = to_request(instance, given, line_of(scenario))

    def work(job: Job) -> Result:
        def listener(so_far: Result, _: bool) -> None:
            job.tell(job.label)
            job.so_far = so_far if so_far.stations else None

        found = answer(request, choice, settings, False, listener)
        brief = replace(settings, time_limit=min(settings.time_limit, what_if.MOST_SECONDS))
        return what_if.beside_a_straight_line(found, choice.name, brief, may_give_way=True)

    return work


def sweep(scenario: Scenario, values: Mapping[str, str]) -> Callable[[Job], Report]:
    if not (text := values.get("workforces", "").strip()):
        raise InputError("fill in “Workforces” first")
    choice, settings = solver_in(values), settings_in(values)
    wanted = list(islice(to_counts(text, "“Workforces”", 1), sweeps.MOST_WORKFORCES + 1))
    instance, given = with_pins(scenario), {**given_by(scenario), "workers": None, "cycle_time": None}
    flags = {"workers": text, "solver": choice.name, "time_limit": f"{settings.time_limit:g}"}

    def work(job: Job) -> Report:
        from malbp.reports import sweep_page

        def tell(result: Result) -> None:
            done = sum(count <= (result.question.workers or 0) for count in wanted)
            job.tell(f"Solved for {counted(result.question.workers or 0, 'worker')}", done / len(wanted))

        swept = sweeps.sweep_with(instance, wanted, given, choice, settings, tell)
        if not any(result.stations for result in swept.results):
            raise InputError(f"no line was found: {swept.results[-1].reason if swept.results else 'it was stopped'}")
        with DRAWING:
            return Report(swept, scenario, flags, sweep_page.render(swept, "bare.html"))

    return work


def simulate(scenario: Scenario, values: Mapping[str, str]) -> Callable[[Job], Report]:
    if not scenario.stations:
        raise InputError("there is no line yet; balance one first")
    instance, solution, settings = with_pins(scenario), line_of(scenario), settings_in(values)
    asked = {name: text for name in ("cv", "buffer", "distribution") if (text := values.get(name, "").strip())}
    improves, sizes = bool(values.get("improve")), to_counts(asked.get("buffer", "0"), "“Pieces between stations”", 0)
    conditions = simulating.to_conditions(instance, asked.get("cv"), sizes, asked.get("distribution", "gamma"))
    flags = {**asked, **({"improve": True} if improves else {}), "time_limit": f"{settings.time_limit:g}"}
    line = simulating.to_line(
        instance, solution, simulating.check_plan(instance, solution, given_by(scenario)), improves
    )

    def work(job: Job) -> Report:
        from malbp.reports import simulation_page

        run = simulating.run(line, conditions, settings, improves, job.tell)
        with DRAWING:
            return Report(run, scenario, flags, simulation_page.render(run, "bare.html", without_flags))

    return work
