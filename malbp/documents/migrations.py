"""The version of each format, and the steps that bring an earlier document up to it.

Nothing else knows what earlier releases wrote. When a document's meaning changes, raise its version here, add the step,
and keep a file of the old version in tests/data/.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from malbp.basics.errors import InputError, quote

Document: TypeAlias = Mapping[str, Any]

VERSIONS = {
    "malbp-instance": 1,
    "malbp-solution": 2,
    "malbp-plan": 1,
    "malbp-project": 2,
    "malbp-sweep": 1,
    "malbp-simulation": 1,
    "malbp-comparison": 2,
    "malbp-study": 2,
    "malbp-run": 2,
    "malbp-results": 1,
}

_ROUNDED_FROM = "rounded_from"  # a field that only a migration sets
_FIGURES = {"load", "pace", "utilization", "model_loads", "model_paces"}  # of a station
_SAFE_FOR_THE_FIRST_CPSAT = 10**8


class TooNew(InputError):
    """A later release wrote the document, so it is not damaged."""


def header(format: str) -> dict[str, Any]:
    return {"format": format, "version": VERSIONS[format]}


def upgraded(document: object, format: str) -> Document:
    """A document written by hand may leave out its format and version, but may not give others."""
    newest = VERSIONS[format]
    if not isinstance(document, Mapping):
        raise InputError(f"this is not a {format} document, which is one JSON object: {{...}}")
    if document.get("format", format) != format:
        raise InputError(f"the format is {quote(document['format'])}, where a {format} file is needed")
    version = document.get("version", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"the version is {quote(version)}; give a whole number, such as {newest}")
    if version > newest:
        raise TooNew(f"this is version {quote(version)} of {format}, newer than {newest}; upgrade malbp")
    for earlier in range(version, newest):
        document = _STEPS[format, earlier](document)
    return document


def _solution_1(document: Document) -> Document:
    """Times that are fractions were rounded to 6 decimals: always by release a815b93, and later past 15 digits in all.

    That release also wrote no `false_claim`.
    """
    if "history" not in document:  # then no release wrote it
        return document
    if "false_claim" in document:
        return {**document, _ROUNDED_FROM: 10**15}
    return {**document, _ROUNDED_FROM: 1, "false_claim": str(document.get("reason")).startswith("false claim: ")}


def for_exact_fractions(document: Document, size: Fraction) -> Document:
    """For times that are not all decimals, and add up to this `size` in whole numbers.

    Figures and bounds for rounded times say nothing of those.
    """
    if size < document.get(_ROUNDED_FROM, math.inf) or not document["stations"]:
        return document
    kept = {name: document.get(name) for name in ("question", "solver", "seed", "runtime", "baseline")}
    stations = [{name: entry[name] for name in entry.keys() - _FIGURES} for entry in document["stations"]]
    return kept | {"stations": stations}


def _comparison_1(document: Document) -> Document:
    """Release a815b93 wrote no name, no solver's own limit, and only the name of the instance."""
    return {"name": document["instance"], "time_limits": {}, "instances": [], **document}


def _study_1(document: Document) -> Document:
    """Release a815b93 wrote no cases beside the results, and no limits. The longest run stands in for those."""
    if "cases" in document:
        return document
    longest = max((result["runtime"] for result in document["results"]), default=0.0)
    cases = {
        result["case"]: {**result, "name": result["case"], "time_limit": longest} for result in document["results"]
    }
    limits = {summary["solver"]: longest for summary in document["summary"]}
    return {**document, "cases": list(cases.values()), "time_limits": limits, "instances": []}


def may_be_falsely_proven(run: Document, solution: Document, times: Sequence[int]) -> bool:
    """Release a815b93, which recorded no `threads_used`, let CP-SAT prove false optima with large numbers."""
    if run["solver"] != "cpsat" or "threads_used" in solution:
        return False
    searched = solution["bound_basis"] == "exhausted search" or solution["status"] in ("infeasible", "error")
    return searched and sum(times) * run["question"]["max_per_station"] ** 2 > _SAFE_FOR_THE_FIRST_CPSAT


_STEPS: dict[tuple[str, int], Callable[[Document], Document]] = {
    ("malbp-solution", 1): _solution_1,
    ("malbp-project", 1): dict,  # it lacks only fields that may be left out
    ("malbp-comparison", 1): _comparison_1,
    ("malbp-study", 1): _study_1,
    ("malbp-run", 1): dict,  # only its solution differs, which has a version of its own
}
