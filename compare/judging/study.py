"""The comparisons of several cases, and each solver's summary over them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from statistics import fmean, geometric_mean
from typing import Any

from compare.judging.comparison import Comparison, by_solver, heading
from compare.judging.pairs import SHIFT, PairedTest, Score, counts, paired_tests, score, time_of
from malbp.results.result import Result
from malbp.schema.line import gap
from malbp.schema.shown import Shown

FORMAT = "malbp-study"
VERSION = 1


@dataclass(frozen=True)
class SolverSummary:
    """One solver over all cases. Wins, ties and losses count cases; the other counts are of runs.

    A run that was skipped counts in `runs` and `skipped` alone. `mean_gap` and `worst_gap` are to each case's best
    bound, and the own gaps to each run's own. `start_only` counts the runs that only returned their start. Those
    earn no win, and deal no loss.
    """

    solver: str
    runs: int
    answered: int
    proven: int
    best_known_reached: int
    mean_gap: float | None
    worst_gap: float | None
    shifted_geometric_mean_time: float | None
    wins: int
    ties: int
    losses: int
    skipped: int = 0
    mean_own_gap: float | None = None
    worst_own_gap: float | None = None
    start_only: int = 0


@dataclass(frozen=True)
class Study(Shown):
    """One comparison for each case. `time_limits` has each solver's, and `planned` counts the runs of a whole study."""

    comparisons: tuple[Comparison, ...]
    time_limits: Mapping[str, float]
    planned: int
    interrupted: bool = False

    @property
    def results(self) -> tuple[Result, ...]:
        return tuple(result for comparison in self.comparisons for result in comparison.results)

    @cached_property
    def contradictions(self) -> tuple[str, ...]:
        return tuple(f"{case.name}: {found}" for case in self.comparisons for found in case.contradictions)

    @property
    def consistent(self) -> bool:
        return not self.contradictions

    @property
    def cross_validated(self) -> bool:
        """Whether every case was."""
        return all(case.cross_validated for case in self.comparisons)

    @cached_property
    def summary(self) -> tuple[SolverSummary, ...]:
        return tuple(map(self._summary_of, self.time_limits))

    @cached_property
    def paired_tests(self) -> tuple[PairedTest, ...]:
        """Between each two solvers, over the cases. A study of one case pairs its seeds."""
        if len(self.comparisons) == 1:
            return self.comparisons[0].paired_tests
        return paired_tests(list(self.time_limits), self._scores)

    @cached_property
    def _scores(self) -> list[dict[str, Score]]:
        return [
            {
                runs.solver: score(made, self.time_limits[runs.solver])
                for runs in by_solver(case)
                if (made := tuple(filter(counts, runs.results)))
            }
            for case in self.comparisons
        ]

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each run that counts, for a DataFrame."""
        return [row for case in self.comparisons for row in case.to_rows()]

    def to_dict(self) -> dict[str, Any]:
        instances = {id(case.instance): case.instance for case in self.comparisons}
        numbers = {key: number for number, key in enumerate(instances)}
        return {
            "format": FORMAT,
            "version": VERSION,
            "consistent": self.consistent,
            "cross_validated": self.cross_validated,
            "contradictions": list(self.contradictions),
            "interrupted": self.interrupted,
            "planned": self.planned,
            "summary": [asdict(summary) for summary in self.summary],
            "paired_tests": list(map(asdict, self.paired_tests)),
            "results": [{"case": case.name} | result.to_dict() for case in self.comparisons for result in case.results],
            "time_limits": dict(self.time_limits),
            "cases": [heading(case) | {"instance_number": numbers[id(case.instance)]} for case in self.comparisons],
            "instances": [instance.to_dict() for instance in instances.values()],
        }

    def _summary_of(self, solver: str) -> SolverSummary:
        own = [(case, result) for case in self.comparisons for result in case.results if result.solver == solver]
        runs = [(case, result) for case, result in own if counts(result)]
        skipped = sum(result.status == "skipped" and not result.interrupted for _, result in own)
        gaps = [g for case, result in runs if (g := gap(result.value, case.best_bound)) is not None]
        own_gaps = [result.gap for _, result in runs if result.gap is not None]
        times = [time_of(result, self.time_limits[solver]) for _, result in runs]
        duels = [
            (case[solver], [theirs for other, theirs in case.items() if other != solver])
            for case in self._scores
            if solver in case and len(case) > 1
        ]
        wins = sum(all(own.beats(rival) for rival in rivals) for own, rivals in duels)
        losses = sum(any(rival.beats(own) for rival in rivals) for own, rivals in duels)
        return SolverSummary(
            solver=solver,
            runs=len(runs) + skipped,
            skipped=skipped,
            answered=sum(bool(result.stations) for _, result in runs),
            proven=sum(result.status == "optimal" for _, result in runs),
            best_known_reached=sum(case.reaches_best_known(result) for case, result in runs),
            mean_gap=fmean(gaps) if gaps else None,
            worst_gap=max(gaps, default=None),
            mean_own_gap=fmean(own_gaps) if own_gaps else None,
            worst_own_gap=max(own_gaps, default=None),
            shifted_geometric_mean_time=geometric_mean(time + SHIFT for time in times) - SHIFT if times else None,
            wins=wins,
            ties=len(duels) - wins - losses,
            losses=losses,
            start_only=sum(result.start_only for _, result in runs),
        )
