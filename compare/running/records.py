"""A finished run with all that it depended on, and its document."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import msgspec

from compare.judging.comparison import Record
from compare.running.jobs import Job
from malbp.basics.errors import InputError
from malbp.documents import migrations
from malbp.reasoning.bounds import SEARCH
from malbp.reasoning.problem import people_of
from malbp.results.result import with_its_run
from malbp.results.stored import stored_line
from malbp.schema.instance import Instance, network_of
from malbp.schema.line import EvaluatedLine
from malbp.schema.question import Question

FORMAT = "malbp-run"
VERSION = 1

_SAFE_FOR_OLD_CPSAT = 10**8
_OF_THE_LINE = ("question", "stations", "cycle_time", "cycle_time_exact")

Verified = dict[tuple[int, bytes], EvaluatedLine]  # the runs of a study often end with the same line


def fingerprint(instance: Instance) -> str:
    """Of all that bears on a result. The names of the line and its tasks do not, nor its default question."""
    document = instance.to_dict()
    tasks = [{name: value for name, value in task.items() if name != "name"} for task in document["tasks"]]
    return _digest([tasks, document.get("rules"), *([document["people"]] if instance.people else [])])


def identity(job: Job, instance: str, stop_at_optimum: bool) -> dict[str, Any]:
    """What makes two runs the same run. Stored folders depend on these fields: never change them.

    `threads` is what the user asked for. A share of the cores that we worked out is only recorded.
    """
    run = {
        "instance": instance,
        "question": job.question.to_dict(),
        "solver": job.choice.name,
        "solver_code": job.digest or (job.source and hashlib.sha256(job.source).hexdigest()),
        "options": {name: str(value) for name, value in job.choice.options.items()},
        "time_limit": job.settings.time_limit,
        "seed": job.settings.seed,
        "threads": job.settings.max_threads,
        "memory_limit": job.settings.memory_limit,
    }
    if stop_at_optimum:
        run["stop_at_optimum"] = True
    if job.starts != "own":
        run["starts"] = job.starts
    if job.today and not job.question.moves_from:  # or else the question has it
        run["today"] = _digest([(crew, people_of(crew), tasks) for crew, tasks in job.today])
    return run


def case_key(instance: str, question: Question) -> str:
    """The same for all runs on one line and question. Stored proofs are named by it."""
    return _digest({"instance": instance, "question": question.to_dict()})


def key_of(run: Mapping[str, Any]) -> str:
    return _digest(run)


def to_document(record: Record, run: Mapping[str, Any]) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "run": run, **record.environment, "solution": record.result.to_dict()}


def from_document(document: Any, instance: Instance, label: str, verified: Verified) -> Record:
    """The stored line is verified again, and its figures are recomputed."""
    migrations.upgraded(document, FORMAT)
    solution = migrations.upgraded({**document["solution"], "solver": label}, "malbp-solution")
    key = id(instance), msgspec.json.encode([solution.get(name) for name in _OF_THE_LINE])
    if key not in verified:
        verified[key] = stored_line(solution, instance)
    result = with_its_run(verified[key], solution)
    if result.question.to_dict() != document["run"]["question"]:
        raise InputError("it answers another question")
    environment = {name: document[name] for name in ("threads", "parameters", "versions", "machine")}
    return Record(result, environment | {"starts": document["run"].get("starts", "own")})


def may_be_falsely_proven(document: Any, instance: Instance) -> bool:
    """The first release, which recorded no `threads_used`, let CP-SAT prove false optima with large numbers."""
    run, stored = document["run"], document["solution"]
    if run["solver"] != "cpsat" or "threads_used" in stored:
        return False
    size = sum(network_of(instance).times) * run["question"]["max_per_station"] ** 2
    searched = stored["bound_basis"] == SEARCH or stored["status"] in ("infeasible", "error")
    return searched and size > _SAFE_FOR_OLD_CPSAT


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
