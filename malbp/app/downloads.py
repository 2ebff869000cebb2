"""The files that the page offers, and the two lines that it holds side by side."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from malbp.app import questions
from malbp.app.checks import figures_of, verdict_of
from malbp.app.questions import DRAWING
from malbp.app.state import AppState
from malbp.app.store import key_of
from malbp.basics import shell
from malbp.basics.errors import InputError
from malbp.basics.faults import flag_for
from malbp.formats import projects, template, writers
from malbp.planning import proving
from malbp.reports import explanations, saving, two_lines
from malbp.results.result import Result
from malbp.results.verdict import to_plan
from malbp.schema.instance import Instance
from malbp.schema.project import Project, Scenario
from malbp.solving.settings import Settings

FORMATS = {"html": "Page to print", "xlsx": "Workbook", "json": "JSON"}
TABLES = {"xlsx": "Workbook", "csv": "CSV", "json": "JSON"}

Maker = Callable[[], tuple[bytes, str]]  # gives a file, and what to say of it. It may take long, and needs no lock.
Side = tuple[Scenario, bool]  # and whether it is its line of today that is meant


def maker(state: AppState, kind: str, suffix: str) -> Maker | None:
    """None for a file that the page never offers."""
    if (kind, suffix) == ("template", "xlsx"):
        return lambda: (template.to_bytes(".xlsx"), "")
    if (kind, suffix) == ("project", "json"):
        return partial(_as_it_is, projects.to_bytes(state.project))
    if kind == "tasks" and suffix in TABLES:
        return partial(_tasks, state.instance, suffix)
    if (kind, suffix) == ("change", "html") and (pair := chosen(state.project, state.typed)):
        return lambda: (comparison(*pair, "page.html").encode(errors="backslashreplace"), "")
    if kind in state.reports and suffix in FORMATS:
        return partial(_saved, partial(saving.save, state.reports[kind].outcome), suffix)
    if not state.scenario.stations:
        return None
    best = state.best_for(state.scenario)
    if (kind, suffix) == ("proof", "json"):
        return partial(_proof, best, questions.settings_in(state.values))
    if kind == "plan" and suffix in FORMATS:
        return partial(_saved, partial(saving.save, figures_of(state.scenario, best)), suffix)
    return None


def _as_it_is(data: bytes) -> tuple[bytes, str]:
    return data, ""


def _saved(save: Callable[[Path], object], suffix: str) -> tuple[bytes, str]:
    with tempfile.TemporaryDirectory() as folder, DRAWING:
        try:
            save(path := Path(folder, f"download.{suffix}"))
        except InputError as error:  # which names the temporary file
            raise InputError(*error.problems) from None
        return path.read_bytes(), ""


def _tasks(instance: Instance, suffix: str) -> tuple[bytes, str]:
    lost: list[str] = []
    data, _ = _saved(lambda path: lost.extend(writers.write_instance(instance, path)), suffix)
    return data, f"That file does not hold {' or '.join(lost)}; the JSON file does." if lost else ""


def _proof(best: Result | None, settings: Settings) -> tuple[bytes, str]:
    if best is None:
        raise InputError("the best line is not known yet; press Balance first")
    proving.insist_on_a_straight_line(best.instance, best.question)
    proven, data = proving.with_proof(replace(best, runtime=0.0, interrupted=False), settings)
    if data is None:
        raise InputError(f"there is no bound to prove: {best.reason}")
    return data, (explanations.evidence(proven) or "").replace("this line", "the best line")


def command(verb: str, path: Path, scenario: Scenario, flags: Mapping[str, object], outputs: list[str]) -> str:
    words = [
        "malbp",
        verb,
        str(path),
        *(["--scenario", scenario.name] if scenario.name[0] != "-" else [f"--scenario={scenario.name}"]),
    ]
    for name, value in flags.items():
        words += [flag_for(name), *([] if value is True else [str(value)])]
    return shell.join([*words, *(word for output in outputs for word in ("-o", output))])


def sides(project: Project) -> dict[str, tuple[str, Side]]:
    """The lines that can be compared, each with its name, by its key."""
    found = {}
    for scenario in project.scenarios:
        if scenario.stations:
            found[key_of(scenario.name)] = scenario.name, (scenario, False)
        if scenario.stations and scenario.baseline:
            found[f"{key_of(scenario.name)}-today"] = f"{scenario.name}: today's line", (scenario, True)
    return found


def chosen_keys(project: Project, typed: Mapping[str, str]) -> tuple[str, str] | None:
    """By default, the current scenario comes after the first, or else after its own line of today."""
    keys = list(sides(project))
    if len(keys) < 2:
        return None
    own = [key for key in keys if not key.endswith("-today")]
    after = next(key for key in (typed.get("after", ""), key_of(project.current), keys[-1]) if key in keys)
    others = [key for key in (*own, *keys) if key != after]
    return typed["before"] if typed.get("before") in keys else others[0], after


def chosen(project: Project, typed: Mapping[str, str]) -> tuple[tuple[str, Side], tuple[str, Side]] | None:
    keys = chosen_keys(project, typed)
    return keys and (sides(project)[keys[0]], sides(project)[keys[1]])


@lru_cache(maxsize=4)
def comparison(before: tuple[str, Side], after: tuple[str, Side], frame: str) -> str:
    def line(name: str, side: Side) -> two_lines.Named:
        plan = to_plan(verdict_of(side[0]))
        if side[1] and plan.baseline:
            plan = replace(plan.baseline.result, violations=plan.baseline.violations)
        return two_lines.Named(name, plan)

    with DRAWING:
        return two_lines.render(line(*before), line(*after), frame)
