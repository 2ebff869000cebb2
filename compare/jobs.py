"""What passes between `compare` and a solver's process."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from malbp.instance import Instance
from malbp.problem import Question
from malbp.registry import Choice
from malbp.settings import Settings


@dataclass(frozen=True)
class Job:
    """One run of one solver."""

    instance: Instance
    question: Question
    choice: Choice
    settings: Settings


class Message(Enum):
    """Each is sent as a (message, content) pair. Results travel without their instance."""

    RUN = auto()  # to the process, with a job
    STOP = auto()  # to the process
    NOTICE = auto()  # text for the user
    STARTED = auto()  # the solver is warm, and its clock runs
    UPDATE = auto()  # the result so far
    DONE = auto()  # the final result
    FAILED = auto()  # why the solver could not be run
    GONE = auto()  # the process has closed its end
