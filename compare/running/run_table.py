"""The table of runs in a study's folder."""

from __future__ import annotations

from pathlib import Path

from compare.judging.comparison import records_of
from compare.judging.study import Study


def write_runs(study: Study, path: Path) -> None:
    """One row for each run that counts."""
    from malbp.formats import spreadsheets

    copied = ("status", "value", "cycle_time", "lower_bound", "bound_basis", "gap", "workers", "utilization_std")
    timed = ("runtime", "time_to_best", "reason")
    used = ("threads_used", "peak_memory")
    header = [
        "case",
        "instance",
        "given_workers",
        "given_cycle_time",
        "max_per_station",
        "time_unit",
        "solver",
        "seed",
        "time_limit",
        *copied,
    ]
    header += ["stations", "known_lower", "known_upper", "best_known_reached", *timed, "threads", "host", "run", *used]
    rows = [
        [
            case.name,
            case.instance.name,
            case.question.workers,
            case.question.cycle_time,
            case.question.max_per_station,
            case.instance.time_unit,
            record.result.solver,
            record.result.seed,
            study.time_limits[record.result.solver],
            *(getattr(record.result, name) for name in copied),
            len(record.result.stations),
            case.known_lower,
            case.known_upper,
            int(case.reaches_best_known(record.result)),
            *(getattr(record.result, name) for name in timed),
            record.environment.get("threads"),
            record.environment.get("machine", {}).get("host"),
            f"runs/{key}.json" if record.final else None,
            *(getattr(record.result, name) for name in used),
        ]
        for case in study.comparisons
        for key, record in records_of(case)
        if not record.result.interrupted
    ]
    spreadsheets.save(path, {"": [header, *rows]})
