"""The limits and the seed of one run."""

from __future__ import annotations

import numbers
import re
from dataclasses import dataclass, replace

from malbp.basics.errors import InputError, quote
from malbp.basics.host import cores
from malbp.basics.quantities import to_count

DEFAULT_TIME_LIMIT = 60.0

_MEMORY = re.compile(r"\s*(\d+\.?\d*)\s*(?:([MG])I?B?)?\s*", re.IGNORECASE)
_LEAST_MEGABYTES = 16


@dataclass(frozen=True)
class Settings:
    time_limit: float
    seed: int
    threads: int
    memory_limit: int | None  # bytes; None leaves it to the solver
    all_cores: bool = False  # nobody has limited the threads, and `threads` is only the count of cores
    may_construct: bool = True  # a solver may build a line to start from

    @property
    def max_threads(self) -> int | None:
        return None if self.all_cores else self.threads

    def sharing(self, threads: int) -> Settings:
        """For a run that gets only so many of the cores. Threads that the user asked for stay as they are."""
        if threads == self.threads or not self.all_cores:
            return self
        return replace(self, threads=max(1, threads), all_cores=False)


def to_settings(time_limit: float, seed: int, threads: int | None, memory_limit: float | str | None) -> Settings:
    if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real) or not time_limit > 0:
        raise InputError(f"the time limit is {quote(time_limit)}; give a number of seconds above 0")
    return Settings(
        float(min(time_limit, 1e9)),
        to_count(seed, "the seed", 2**31 - 1, least=0),
        cores() if threads is None else to_count(threads, "the number of threads", 1024),
        None if memory_limit is None else _to_bytes(memory_limit),
        all_cores=threads is None,
    )


def _to_bytes(limit: float | str) -> int:
    match = _MEMORY.fullmatch(str(limit))
    megabytes = float(match[1]) * (1000 if (match[2] or "").upper() == "G" else 1) if match else 0
    if not _LEAST_MEGABYTES <= megabytes < 1e12:
        raise InputError(
            f"the memory limit is {quote(limit)}; give at least {_LEAST_MEGABYTES} megabytes, as 500, 500MB or 2GB"
        )
    return int(megabytes * 1e6)
