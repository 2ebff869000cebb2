"""A job is one run of one solver. It is all that passes to the solver's process, so it has no best-known value."""

from __future__ import annotations

from dataclasses import dataclass, fields
from enum import Enum, auto
from typing import Any

from compare.inputs.entrants import Entrant
from malbp.reasoning.problem import Line
from malbp.results.result import Result
from malbp.schema.instance import Instance
from malbp.schema.question import Question
from malbp.solving.settings import Settings


@dataclass(frozen=True)
class Job:
    key: str  # the digest of its `identity`
    identity: dict[str, Any]  # all that makes two runs the same run
    case: str  # the same for all jobs on one line and question
    name: str  # of the case
    instance: Instance
    question: Question
    entrant: Entrant
    settings: Settings  # the entrant's, with the run's own seed
    starts: str  # "own", "common" or "none"
    today: Line | None  # as in a `Case`


class Message(Enum):
    """Each is sent as a (message, content) pair. Results travel without their instance."""

    RUN = auto()  # to the process, with a job
    STOP = auto()  # to the process
    NOTICE = auto()  # text for the user
    STARTED = auto()  # the solver is warm, and its clock runs; with all its options
    UPDATE = auto()  # the result so far
    DONE = auto()  # the final result
    FAILED = auto()  # why the solver could not be run, and a plug-in's traceback
    GONE = auto()  # the process has closed its end


def without_instance(result: Result) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in fields(result) if field.name != "instance"}


def blank_result(job: Job, **known: Any) -> Result:
    own: dict[str, Any] = {"solver": job.entrant.label, "status": "unknown", "seed": job.settings.seed}
    return Result(instance=job.instance, question=job.question, **own | known)
