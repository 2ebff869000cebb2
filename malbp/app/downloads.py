"""The files that the page offers, and the two lines that it holds side by side."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from malbp.app import questions
from malbp.app.checks import figures_of, verdict_of
from malbp.app.questions import DRAWING
from malbp.app.state import AppState
from malbp.app.store import key_of, to_stem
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


class Side(NamedTuple):
    """A line that can be compared."""

    key: str
    name: str
    scenario: Scenario
    is_today: bool = False


def maker(state: AppState, kind: str, suffix: str) -> Maker | None:
    """None for a file that the page never offers."""
    if (kind, suffix) == ("template", "xlsx"):
        return lambda: (template.to_bytes(".xlsx"), "")
    if (kind, suffix) == ("project", "json"):
        return partial(_as_it_is, projects.to_bytes(state.project))
    if kind == "tasks" and suffix in TABLES:
        return partial(_tasks, state.instance, suffix)
    pair = chosen(state.project, state.typed)
    if (kind, suffix) == ("change", "html") and pair:
        return lambda: (comparison(*pair, "page.html").encode(errors="backslashreplace"), "")
    if kind in state.reports and suffix in FORMATS:
        return partial(_saved, partial(saving.save, state.reports[kind].outcome), suffix)
    if not state.scenario.stations:
        return None
    best = state.best_for(state.scenario)
    if (kind, suffix) == ("proof", "json"):
        return partial(_proof, best, questions.settings_in(state.values))
    if kind == "plan" and suffix in FORMATS:
        plan = figures_of(state.scenario, best)
        plan = replace(plan, instance=questions.named_after(state.scenario, plan.instance))
        return partial(_saved, partial(saving.save, plan), suffix)
    return None


def _as_it_is(data: bytes) -> tuple[bytes, str]:
    return data, ""


def _saved(save: Callable[[Path], object], suffix: str) -> tuple[bytes, str]:
    with tempfile.TemporaryDirectory() as folder, DRAWING:
        path = Path(folder, f"download.{suffix}")
        try:
            save(path)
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


def file_name(scenario: Scenario | None, kind: str, suffix: str) -> str:
    if not scenario or kind == "template":
        return f"tasks.{suffix}"
    line = scenario.instance.name if scenario.instance else ""
    of_one = [] if kind in ("project", "change") else [to_stem(scenario.name)]
    return f"{'-'.join([to_stem(line), *of_one, kind])}.{suffix}"


def command(verb: str, path: Path, scenario: Scenario, flags: Mapping[str, object], kind: str) -> str:
    words = ["malbp", verb, str(path), "--scenario", scenario.name]
    if scenario.name.startswith("-"):
        words[-2:] = [f"--scenario={scenario.name}"]
    for name, value in flags.items():
        words.append(flag_for(name))
        if value is not True:
            words.append(str(value).removesuffix(".0"))
    for suffix in FORMATS:
        words += ["-o", file_name(scenario, kind, suffix)]
    return shell.join(words)


def sides(project: Project) -> dict[str, Side]:
    """By their keys."""
    found = []
    for scenario in project.scenarios:
        key = key_of(scenario.name)
        if scenario.stations:
            found.append(Side(key, scenario.name, scenario))
        if scenario.stations and scenario.baseline:
            found.append(Side(f"{key}-today", f"{scenario.name}: today's line", scenario, True))
    return {side.key: side for side in found}


def chosen(project: Project, typed: Mapping[str, str]) -> tuple[Side, Side] | None:
    """By default, the current scenario comes after the first, or else after its own line of today."""
    known = sides(project)
    if len(known) < 2:
        return None
    after = known.get(typed.get("after", "")) or known.get(key_of(project.current)) or list(known.values())[-1]
    before = min(filter(after.__ne__, known.values()), key=lambda side: side.is_today)
    return known.get(typed.get("before", ""), before), after


@lru_cache(maxsize=4)
def comparison(before: Side, after: Side, frame: str) -> str:
    with DRAWING:
        return two_lines.render(_named_line(before), _named_line(after), frame)


def _named_line(side: Side) -> two_lines.Named:
    plan = to_plan(verdict_of(side.scenario))
    if side.is_today and plan.baseline:
        plan = replace(plan.baseline.result, violations=plan.baseline.violations)
    return two_lines.Named(side.name, plan)
