"""A finished run, with what it ran on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from malbp.schema.result import Result


@dataclass(frozen=True)
class Record:
    result: Result
    environment: Mapping[str, Any]  # threads, versions and machine
    final: bool = True  # False if the solver never got its full turn, so that a resumed study runs it again
