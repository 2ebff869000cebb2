"""What the browser sends, and how it points at a task, a person or a project."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, TypeAlias, TypeVar

import msgspec

from malbp.app.fields import FIELDS, MODEL
from malbp.app.state import AppState
from malbp.app.store import key_of
from malbp.basics.errors import InputError
from malbp.schema.instance import tasks_by_id

Tab: TypeAlias = Literal["projects", "table", "tasks", "people", "line", "scenarios", "sweep", "simulation"]
_Value = TypeVar("_Value")


class Action(msgspec.Struct, forbid_unknown_fields=True):
    """What the browser sends: the name of an `on_` function, and what it is about."""

    do: str
    form: dict[str, str] = {}  # the fields that have changed
    key: str = ""  # of a task, a person, a group, a model, a scenario or a project
    onto: str = ""  # the key of the task that another is dropped on
    station: int = 0
    origin: int = 0  # the station that a task is taken from
    column: int = 0
    name: str = ""
    texts: list[str] = []

    @property
    def text(self) -> str:
        return "".join(self.texts[:1])


def note(state: AppState, form: Mapping[str, str]) -> None:
    state.typed |= {name: text for name, text in form.items() if name in FIELDS or name.startswith(MODEL)}


def by_key(key: str, among: Mapping[str, _Value]) -> _Value:
    for name, value in among.items():
        if key_of(name) == key:
            return value
    raise InputError("that is no longer there")


def task_id(state: AppState, key: str) -> str:
    return by_key(key, tasks_by_id(state.instance)).id
