"""A solver's side of a run: all that a plug-in may read and call."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Protocol

from malbp.documents.solution import StoppedBy
from malbp.reasoning.bounds import SEARCH
from malbp.reasoning.problem import Line
from malbp.solving.settings import Settings


class _Referee(Protocol):
    def time_left(self) -> float: ...
    def take_line(self, line: Line, start: bool) -> None: ...
    def take_bound(self, bound: Fraction | int, basis: str) -> None: ...


class Run:
    """What a solver is given beside the problem. Its methods may be called from any thread, and do not raise.

    Attributes: `seed`, `threads`, `memory_limit` (bytes, or None for the solver's own default), `options`,
    and `start`, a valid line that the user gave, or None. `max_threads` is `threads` when that is a limit, and
    None when the solver has all the cores. `may_construct` is False when the solver is not to build a start of its own.

    For the record, a solver may set `threads_used`, put numbers into `statistics`, and say in `stopped_by` what ended
    its search, where the clock and the status do not tell.

    Solvers are given a run, and never make one.
    """

    def __init__(self, referee: _Referee, settings: Settings, options: Any, start: Line | None) -> None:
        self.seed = settings.seed
        self.threads = settings.threads
        self.max_threads = settings.max_threads
        self.threads_used: int | None = None
        self.memory_limit = settings.memory_limit
        self.options = options
        self.start = start
        self.may_construct = settings.may_construct
        self.statistics: dict[str, float] = {}
        self.stopped_by: StoppedBy | None = None
        self.is_in_vain = False  # whether the bound has shown that none of its lines will be used
        self._referee = referee

    def time_left(self) -> float:
        """Seconds until the time limit."""
        return self._referee.time_left()

    def should_stop(self) -> bool:
        """Whether the solver should return now: its time is up, or it was interrupted."""
        return not self._referee.time_left()

    def offer_line(self, line: Line, *, start: bool = False) -> None:
        """Propose (crew, tasks) for each station. It is kept if it is valid and the best so far.

        The line may leave workers over; they are then placed where they help most. `start` says that it was only
        constructed for the search to start from; a result that never gets beyond its value is marked.

        With people, a crew is the list of their numbers in `problem.people`, and those left over stay spare.
        In `start`, a crew is its size, and has that list as `crew.people`.
        """
        self._referee.take_line(line, start)

    def offer_bound(self, bound: Fraction | int, basis: str = SEARCH) -> None:
        """State that no line has a smaller cycle time (or fewer workers) than `bound`, and why.

        `malbp.no_line(problem)` says that the rules allow no line at all. After a run without a line, the solver is
        asked for the fewest workers that they allow, so that the user can be told.
        """
        self._referee.take_bound(bound, basis)
