"""The native solver's options. The switches are for experiments and tests: none changes an optimum."""

from __future__ import annotations

from typing import Annotated, Literal

from msgspec import Meta, Struct


class Options(Struct, frozen=True):
    smoothing: Annotated[float, Meta(ge=0, le=10**4)] = 1.0  # a multiple of the usual effort
    ends: Literal["all", "both", "front", "back"] = "all"
    maximal: bool = True
    dominance: bool = True
    splitting: bool = True
    subset_sums: bool = True
    remember: bool = True
    superiors: bool = True
    packing: bool = True
    surveys: bool = True
    patterns: bool = True
    windows: bool = True
