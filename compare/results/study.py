"""The comparisons of several cases, and each solver's summary over them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import geometric_mean
from typing import Any

from compare.results.comparison import Comparison, by_solver, to_entry
from compare.results.pairs import SHIFT, PairedTest, Score, paired_tests, score, time_of
from compare.results.runs import counts, known, mean_of
from malbp.documents import structs
from malbp.documents.comparison import STUDY, StudyDocument
from malbp.results.result import Result
from malbp.schema.line import gap
from malbp.schema.shown import Shown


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
    skipped: int
    mean_own_gap: float | None
    worst_own_gap: float | None
    start_only: int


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
        scores = []
        for case in self.comparisons:
            made = {runs.solver: list(filter(counts, runs.results)) for runs in by_solver(case)}
            scores.append({solver: score(own, self.time_limits[solver]) for solver, own in made.items() if own})
        return scores

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each run that counts, for a DataFrame."""
        return [row for case in self.comparisons for row in case.to_rows()]

    def to_dict(self) -> dict[str, Any]:
        instances = {id(case.instance): case.instance for case in self.comparisons}
        numbers = {key: number for number, key in enumerate(instances)}
        document = structs.filled(
            StudyDocument,
            self,
            results=[{"case": case.name} | result.to_dict() for case in self.comparisons for result in case.results],
            cases=[to_entry(case, numbers[id(case.instance)]) for case in self.comparisons],
            instances=[instance.to_dict() for instance in instances.values()],
        )
        return structs.to_document(STUDY, document)

    def _summary_of(self, solver: str) -> SolverSummary:
        own = [(case, result) for case in self.comparisons for result in case.results if result.solver == solver]
        runs = [(case, result) for case, result in own if counts(result)]
        results = [result for _, result in runs]
        skipped = sum(not result.interrupted for _, result in own) - len(runs)
        gaps = known(gap(result.value, case.best_bound) for case, result in runs)
        own_gaps = known(result.gap for result in results)
        times = [time_of(result, self.time_limits[solver]) + SHIFT for result in results]
        duels = [
            (case[solver], [theirs for other, theirs in case.items() if other != solver])
            for case in self._scores
            if solver in case and len(case) > 1
        ]
        wins = sum(all(map(own.beats, rivals)) for own, rivals in duels)
        losses = sum(any(rival.beats(own) for rival in rivals) for own, rivals in duels)
        return SolverSummary(
            solver=solver,
            runs=len(runs) + skipped,
            skipped=skipped,
            answered=sum(bool(result.stations) for result in results),
            proven=sum(result.status == "optimal" for result in results),
            best_known_reached=sum(case.reaches_best_known(result) for case, result in runs),
            mean_gap=mean_of(gaps),
            worst_gap=max(gaps, default=None),
            mean_own_gap=mean_of(own_gaps),
            worst_own_gap=max(own_gaps, default=None),
            shifted_geometric_mean_time=geometric_mean(times) - SHIFT if times else None,
            wins=wins,
            ties=len(duels) - wins - losses,
            losses=losses,
            start_only=sum(result.start_only for result in results),
        )


Outcome = Comparison | Study
