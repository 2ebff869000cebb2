"""What passes between `compare` and a solver's process."""

from __future__ import annotations

from dataclasses import dataclass, fields
from enum import Enum, auto
from typing import Any

from malbp.reasoning.problem import Line
from malbp.results.result import Result
from malbp.schema.instance import Instance
from malbp.schema.question import Question
from malbp.solving.registry import Choice
from malbp.solving.settings import Settings


@dataclass(frozen=True)
class Job:
    """One run of one solver."""

    instance: Instance
    question: Question
    choice: Choice
    settings: Settings
    source: bytes | None = None  # as in an `Entrant`
    digest: str | None = None
    case: str = ""  # the same for all jobs on one line and question
    label: str = ""
    starts: str = "own"  # or "common", or "none"
    today: Line | None = None  # as in a `Case`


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


def blank_result(job: Job) -> Result:
    return Result(
        instance=job.instance, question=job.question, solver=str(job.choice), status="unknown", seed=job.settings.seed
    )
