"""Save a result, a sweep or a simulation in the format that the file's extension names."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import Any

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.planning.sweeps import Sweep
from malbp.planning.what_if import MOST_SECONDS, explain
from malbp.schema.instance import Instance
from malbp.schema.result import Result
from malbp.schema.simulation import Simulation
from malbp.schema.verdict import Verdict, to_plan
from malbp.solving.settings import to_settings

SUFFIXES = (".json", ".html", ".xlsx", ".csv", ".svg", ".png", ".pdf")


def save(outcome: Result | Verdict | Sweep | Simulation | Instance, path: str | os.PathLike[str]) -> None:
    """Write .json, .html, .xlsx or .csv, or the main chart as .svg, .png or .pdf.

    Of a verdict, its line is written, which must be valid. An instance is written as .json, .csv, .xlsx or .alb.
    """
    if isinstance(outcome, Instance):
        _save_instance(outcome, Path(path))
        return
    files.check_output(path := Path(path), SUFFIXES)
    if isinstance(outcome, Sweep | Simulation):
        _save_report(outcome, path)
    else:
        outcome = to_plan(outcome)
        settings = to_settings(outcome.runtime + MOST_SECONDS, outcome.seed, None, None)
        save_plan(explain(outcome, settings) if path.suffix.lower() in (".json", ".html", ".xlsx") else outcome, path)


def save_plan(result: Result, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".json":
        files.write_json(path, result.to_dict())
    elif not result.stations:
        raise InputError(f"there is no line to save ({result.status}): {result.reason}", source=str(path))
    elif suffix in (".xlsx", ".csv"):
        from malbp.formats import spreadsheets
        from malbp.reports import plan_rows
        from malbp.reports.workbook.sheets import sheets

        spreadsheets.save(path, {"Plan": plan_rows.flat(result)} if suffix == ".csv" else sheets(result))
    else:
        from malbp.reports import plan_page

        if suffix == ".html":
            files.write_text(path, plan_page.render(result))
        else:
            plan_page.save_chart(result, path)


def _save_instance(instance: Instance, path: Path) -> None:
    from malbp.formats import writers

    files.check_output(path, writers.SUFFIXES)
    if lost := writers.write_instance(instance, path):
        logging.getLogger("malbp").warning("%s does not hold %s.", path, " or ".join(lost))


def _save_report(outcome: Sweep | Simulation, path: Path) -> None:
    suffix, kind = path.suffix.lower(), type(outcome).__name__
    if suffix == ".json":
        files.write_json(path, outcome.to_dict())
    elif suffix in (".xlsx", ".csv"):
        from malbp.formats import spreadsheets

        spreadsheets.save(path, {kind: spreadsheets.report(outcome.to_rows())})
    else:
        from malbp.reports import simulation_page, sweep_page

        page: Any = sweep_page if isinstance(outcome, Sweep) else simulation_page
        if suffix == ".html":
            files.write_text(path, page.render(outcome))
        else:
            page.save_chart(outcome, path)
