"""The fields of a project document. docs/reference/formats.md says what each means.

An unknown field is refused, since the app's next change would drop it.
"""

from typing import Any

from msgspec import Struct

FORMAT = "malbp-project"


class ScenarioEntry(Struct, forbid_unknown_fields=True, omit_defaults=True):
    name: str | int
    instance_number: int | None = None
    question: dict[str, str | int | float] = {}
    stations: list[Any] = []
    baseline: list[Any] = []
    pins: list[str | int] = []
    table: str = ""
    read_with: dict[str, str | int | float] = {}
    as_read_number: int | None = None
    doubts: list[str] = []


class ProjectDocument(Struct, forbid_unknown_fields=True, kw_only=True):
    format: str
    version: int = 1
    current: str | int | None = None
    settings: dict[str, str | int | float] = {}
    scenarios: list[ScenarioEntry]
    instances: list[Any] = []
