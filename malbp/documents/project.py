"""The fields of a project document.

An unknown field is refused, since the app's next change would drop it.
"""

from typing import Any

from msgspec import Struct

FORMAT = "malbp-project"


class ScenarioEntry(Struct, forbid_unknown_fields=True, omit_defaults=True):
    name: str | int
    instance_number: int | None = None  # its place in `instances`, from 0; none until it has a task
    question: dict[str, str | int | float] = {}  # each part under its keyword, as the text that its flag takes
    stations: list[Any] = []  # its line, as in a solution
    baseline: list[Any] = []  # today's line, which may lack tasks that are new
    pins: list[str | int] = []  # tasks that must stay at their stations; the commands take them as fixed
    table: str = ""  # the name of the file that the tasks came from, which no command opens
    read_with: dict[str, str | int | float] = {}  # the choices for reading it
    as_read_number: int | None = None  # the instance as that file last gave it, by which the app tells edits
    doubts: list[str] = []  # notes of an earlier release on what is still to check


class ProjectDocument(Struct, forbid_unknown_fields=True, kw_only=True):
    format: str
    version: int = 1
    current: str | int | None = None  # the scenario that the app and the commands start at
    settings: dict[str, str | int | float] = {}  # the app's other fields, which the commands pass over
    scenarios: list[ScenarioEntry]
    instances: list[Any] = []  # with their rules and people. Scenarios that have the same share one
