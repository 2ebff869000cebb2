"""The table of runs in a study's folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from compare.judging.comparison import Comparison, records_of
from compare.judging.record import Record
from compare.judging.study import Study
from malbp.schema.question import PARTS
from malbp.schema.result import Result

_COPIED = ("status", "value", "cycle_time", "lower_bound", "bound_basis", "gap", "workers", "utilization_std")


def write_runs(study: Study, path: Path) -> None:
    """One row for each run that counts."""
    from malbp.formats import spreadsheets

    rows = [
        _row(study, case, key, record)
        for case in study.comparisons
        for key, record in records_of(case)
        if not record.result.interrupted
    ]
    case, solver = study.comparisons[0], next(iter(study.time_limits))
    blank = Result(instance=case.instance, question=case.question, solver=solver, status="unknown")
    spreadsheets.save(
        path, {"": [list(_row(study, case, "", Record(blank, {}))), *(list(row.values()) for row in rows)]}
    )


def _row(study: Study, case: Comparison, key: str, record: Record) -> dict[str, Any]:
    def asked(*, rules: bool) -> dict[str, Any]:
        parts = ((PARTS[name], value) for name, value in vars(case.question).items())
        return {part.saved_as.replace(" ", "_"): value for part, value in parts if part.rule == rules}

    result = record.result
    return {
        "case": case.name,
        "instance": case.instance.name,
        **asked(rules=False),
        "time_unit": case.instance.time_unit,
        "solver": result.solver,
        "seed": result.seed,
        "time_limit": study.time_limits[result.solver],
        **{name: getattr(result, name) for name in _COPIED},
        "stations": len(result.stations),
        "known_lower": case.known_lower,
        "known_upper": case.known_upper,
        "best_known_reached": int(case.reaches_best_known(result)),
        **{name: getattr(result, name) for name in ("runtime", "time_to_best", "reason")},
        "threads": record.environment.get("threads"),
        "host": record.environment.get("machine", {}).get("host"),
        "run": f"runs/{key}.json" if record.final else None,
        "threads_used": result.threads_used,
        "peak_memory": result.peak_memory,
        **asked(rules=True),
    }
