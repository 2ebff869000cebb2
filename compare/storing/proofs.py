"""A proof for each case of a study. They are made after all the runs, so that they disturb no run's time."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from compare.results.comparison import Comparison
from compare.results.runs import shows
from compare.storing import records
from compare.storing.folder import PROOFS
from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.planning import proving
from malbp.proofs.checker import DoesNotHold
from malbp.solving.settings import DEFAULT_TIME_LIMIT, Settings


def with_proof(
    case: Comparison, settings: Settings, folder: Path | None, should_stop: Callable[[], bool]
) -> Comparison:
    """Of the best bound that a solver claims. A stored proof is checked again, and only a better one replaces it."""
    if folder:
        case = with_stored_proof(case, folder)
    best = case.best.value if case.best else None
    claims = [r for r in filter(proving.has_a_bound, case.results) if best is None or (r.lower_bound or 0) <= best]
    if not claims or should_stop():
        return case
    result = max(claims, key=lambda result: result.lower_bound or 0)
    if shows(case.checked_bound, result.lower_bound):
        return case
    data, bound = proving.prove(result, settings, should_stop)
    if shows(case.checked_bound, bound):
        return case
    if not folder:
        return replace(case, checked_bound=bound)
    files.make_folder(folder / PROOFS)
    files.write_bytes(folder / _name_of(case), data)
    return replace(case, checked_bound=bound, proof=_name_of(case))


def with_stored_proof(case: Comparison, folder: Path) -> Comparison:
    path = folder / _name_of(case)
    if not path.exists():
        return case
    try:
        bound = proving.check(path, case.instance, case.question, max(case.time_limit, DEFAULT_TIME_LIMIT))
    except (InputError, DoesNotHold) as error:
        cause = error.problems[0].partition(";")[0] if isinstance(error, InputError) else error
        logging.getLogger("malbp").warning("%s is not counted: %s.", path, cause)
        return case
    return replace(case, checked_bound=bound, proof=_name_of(case))


def _name_of(case: Comparison) -> str:
    """Within a result folder."""
    return f"{PROOFS}/{records.case_key(case.instance, case.question)}.json"
