"""A finished run with all that it depended on, and its document."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from compare.judging.record import Record
from compare.running.jobs import Job
from malbp.basics import documents
from malbp.basics.errors import InputError
from malbp.checking.verifier import judge
from malbp.reasoning.bounds import SEARCH
from malbp.schema.instance import Instance, network_of
from malbp.schema.result import Result
from malbp.schema.solution import Solution
from malbp.schema.verdict import line_figures

FORMAT = "malbp-run"
VERSION = 1

_SAFE_FOR_OLD_CPSAT = 10**8
_COPIED = ("status", "reason", "bound_basis", "runtime", "time_to_best", "seed", "interrupted")


def fingerprint(instance: Instance) -> str:
    """Of all that bears on a result. The names of the line and its tasks do not, nor its default question."""
    document = instance.to_dict()
    tasks = [{name: value for name, value in task.items() if name != "name"} for task in document["tasks"]]
    return _digest([tasks, document.get("rules")])


def identity(job: Job, instance: str) -> dict[str, Any]:
    """What makes two runs the same run. Stored folders depend on these fields: never change them.

    `threads` is what the user asked for. A share of the cores that we worked out is only recorded.
    """
    return {
        "instance": instance,
        "question": job.question.to_dict(),
        "solver": job.choice.name,
        "solver_code": job.source and hashlib.sha256(job.source).hexdigest(),
        "options": {name: str(value) for name, value in job.choice.options.items()},
        "time_limit": job.settings.time_limit,
        "seed": job.settings.seed,
        "threads": job.settings.max_threads,
        "memory_limit": job.settings.memory_limit,
    }


def key_of(run: Mapping[str, Any]) -> str:
    return _digest(run)


def to_document(record: Record, run: Mapping[str, Any]) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "run": run, **record.environment, "solution": record.result.to_dict()}


def from_document(document: Any, job: Job, label: str) -> Record:
    """The stored line is verified again, and its figures are recomputed."""
    documents.check_header(document, FORMAT, VERSION)
    stored = document["solution"]
    stations, figures = Solution.from_dict({"stations": stored["stations"]}).stations, {}
    if stations:
        verdict = judge(job.instance, stations, job.question)
        if not verdict.valid or str(verdict.cycle_time) != stored["cycle_time_exact"]:
            raise InputError("its line does not verify")
        figures = line_figures(verdict)
    result = Result(
        instance=job.instance,
        question=job.question,
        solver=label,
        stations=stations,
        lower_bound=stored["lower_bound_exact"] and Fraction(stored["lower_bound_exact"]),
        history=tuple(
            (t, None if value is None else Fraction(value), Fraction(b)) for t, value, b in stored["history"]
        ),
        **{name: stored[name] for name in _COPIED},
        **{name: stored.get(name) for name in ("threads_used", "peak_memory")},
        # The first release had only the wording.
        false_claim=stored.get("false_claim", str(stored["reason"]).startswith("false claim: ")),
        **figures,
    )
    return Record(result, {name: document[name] for name in ("threads", "parameters", "versions", "machine")})


def may_be_falsely_proven(document: Any, job: Job) -> bool:
    """The first release, which recorded no `threads_used`, let CP-SAT prove false optima with large numbers."""
    stored, size = document["solution"], sum(network_of(job.instance).times) * job.question.max_per_station**2
    searched = stored["bound_basis"] == SEARCH or stored["status"] in ("infeasible", "error")
    return job.choice.name == "cpsat" and "threads_used" not in stored and searched and size > _SAFE_FOR_OLD_CPSAT


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
