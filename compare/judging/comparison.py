"""The results of several solvers on one question, and the figures over them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from functools import cached_property
from statistics import fmean, stdev
from typing import Any

from compare.judging import pairs, validation
from malbp.basics.derived import derived
from malbp.basics.quantities import plain
from malbp.results.result import Result
from malbp.schema.instance import Instance
from malbp.schema.line import gap
from malbp.schema.people import Names
from malbp.schema.question import PARAMETERS, Question, keywords_of
from malbp.schema.shown import Shown
from malbp.schema.stock import Stock

FORMAT = "malbp-comparison"
VERSION = 1

_IN_A_ROW = ("status", "value", "cycle_time", "lower_bound", "bound_basis", "gap", "workers", "utilization_std")
STATISTICS = ("variables", "constraints", "nonzeros", "root_bound", "nodes", "evaluations")


@dataclass(frozen=True)
class Record:
    """A finished run, with what it ran on."""

    result: Result
    environment: Mapping[str, Any]  # threads, starts, versions and machine
    final: bool = True  # False if the solver never got its full turn, so that a resumed study runs it again


@dataclass(frozen=True)
class Runs:
    """One solver's runs."""

    solver: str
    results: tuple[Result, ...]

    @property
    def best(self) -> Result:
        return min(self.results, key=_rank)

    @property
    def values(self) -> list[Fraction]:
        return [result.value for result in self.results if result.value is not None]

    @property
    def average(self) -> Fraction | None:
        return sum(self.values, Fraction(0)) / len(self.values) if self.values else None

    @property
    def std(self) -> float | None:
        """The sample standard deviation of the values."""
        return float(stdev(self.values)) if len(self.values) > 1 else None

    @property
    def mean_runtime(self) -> float:
        return fmean(result.runtime for result in self.results)

    @property
    def mean_time_to_best(self) -> float | None:
        times = [result.time_to_best for result in self.results if result.time_to_best is not None]
        return fmean(times) if times else None

    @property
    def start_only(self) -> bool:
        """Whether no run reached the best value by a search of its own."""
        best = [result for result in self.results if result.stations and result.value == min(self.values)]
        return bool(best) and all(result.start_only for result in best)

    @property
    def stopped_by(self) -> list[str]:
        return list(dict.fromkeys(result.stopped_by for result in self.results if result.stopped_by))

    @property
    def proven(self) -> int:
        return sum(result.status == "optimal" for result in self.results)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Shown):
    """One case's result for each solver and run. `known_lower` and `known_upper` are a suite's values.

    `checked_bound` is what a proof has shown, if proofs were asked for.
    """

    name: str
    instance: Instance
    question: Question
    time_limit: float
    results: tuple[Result, ...]
    known_lower: Fraction | None = None
    known_upper: Fraction | None = None
    interrupted: bool = False
    checked_bound: Fraction | None = None
    _proof: str | None = field(default=None, compare=False)  # its file in a result folder
    _records: tuple[tuple[str, Record], ...] = ()  # one for each result, with its key
    _time_limits: Mapping[str, float] = field(default_factory=dict, compare=False)  # of each solver

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.results)} runs on {self.name!r}>"

    @cached_property
    def contradictions(self) -> tuple[str, ...]:
        return tuple(validation.contradictions(self.results, self.known_lower, self.known_upper))

    @property
    def consistent(self) -> bool:
        return not self.contradictions

    @property
    def cross_validated(self) -> bool:
        """Whether a line was held against another solver's answer or a suite's value, with no contradiction."""
        answers = {r.solver for r in self.results if r.status in ("optimal", "feasible", "infeasible")}
        known = self.known_lower is not None or self.known_upper is not None
        return self.consistent and self.best is not None and len(answers) + known > 1

    @cached_property
    def best(self) -> Result | None:
        """The best line of any solver, and of equally good ones the most even."""
        return min((result for result in self.results if result.stations), key=_rank, default=None)

    @cached_property
    def best_bound(self) -> Fraction | None:
        """The greatest bound, of any solver, of a proof or of the suite, that no line refutes."""
        reached = self.best.value if self.best else None
        claims = (self.known_lower, self.checked_bound, *(result.lower_bound for result in self.results))
        bounds = [bound for bound in claims if bound is not None]
        return max((bound for bound in bounds if reached is None or bound <= reached), default=None)

    @cached_property
    def paired_tests(self) -> tuple[pairs.PairedTest, ...]:
        """Between each two solvers, over their runs with the same seed."""
        by_seed: dict[int, dict[str, pairs.Score]] = {}
        for result in filter(pairs.counts, self.results):
            limit = self._time_limits.get(result.solver, self.time_limit)
            by_seed.setdefault(result.seed, {})[result.solver] = pairs.score([result], limit)
        return pairs.paired_tests([runs.solver for runs in by_solver(self)], list(by_seed.values()))

    def reaches_best_known(self, result: Result) -> bool:
        """The best known value is the suite's, or without one the best of these results."""
        best = self.best.value if self.known_upper is None and self.best else self.known_upper
        return result.value is not None and best is not None and result.value <= best

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each run that counts, for a DataFrame."""
        return [run_row(self, key, record) for key, record in self._records if not record.result.interrupted]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            **heading(self),
            "consistent": self.consistent,
            "cross_validated": self.cross_validated,
            "contradictions": list(self.contradictions),
            "interrupted": self.interrupted,
            **both_forms("best_bound", self.best_bound),
            "summary": [
                {
                    "solver": runs.solver,
                    "runs": len(runs.results),
                    "proven": runs.proven,
                    "skipped": sum(result.status == "skipped" for result in runs.results),
                    **both_forms("best", min(runs.values, default=None)),
                    **both_forms("average", runs.average),
                    **both_forms("worst", max(runs.values, default=None)),
                    "std": runs.std,
                    "gap": gap(runs.best.value, self.best_bound),
                    **both_gaps(self, runs.best),
                    "bound_checked": is_checked(self, runs.best.lower_bound),
                    "mean_runtime": runs.mean_runtime,
                    "start_only": runs.start_only,
                }
                for runs in by_solver(self)
            ],
            "paired_tests": list(map(asdict, self.paired_tests)),
            "results": [result.to_dict() for result in self.results],
            "time_limits": dict(self._time_limits),
            "instances": [self.instance.to_dict()],
        }


def heading(comparison: Comparison) -> dict[str, Any]:
    """What was run, as a document says it."""
    environment = next((record.environment for _, record in records_of(comparison)), {})
    return {
        "name": comparison.name,
        "instance": comparison.instance.name,
        "question": comparison.question.to_dict(),
        "time_limit": comparison.time_limit,
        **both_forms("known_lower", comparison.known_lower),
        **both_forms("known_upper", comparison.known_upper),
        **both_forms("checked_bound", comparison.checked_bound),
        **{name: environment.get(name) for name in ("threads", "starts", "versions", "machine")},
    }


def both_gaps(case: Comparison, result: Result) -> dict[str, float | None]:
    """The released field `gap` is the first of these in a run's row, and the second in a summary."""
    return {"gap_to_own_bound": result.gap, "gap_to_best_bound": gap(result.value, case.best_bound)}


def is_checked(case: Comparison, bound: Fraction | None) -> bool:
    """Whether the case's proof shows this bound."""
    return case.checked_bound is not None and bound is not None and bound <= case.checked_bound


@derived
def _asked(question: Question) -> list[dict[str, Any]]:
    """The columns that every row has had, and those that came later."""
    parts = [(PARAMETERS[name], _plain(value)) for name, value in keywords_of(question).items()]
    return [
        {part.saved_as.replace(" ", "_"): value for part, value in parts if part.optional == optional}
        for optional in (False, True)
    ]


def _plain(value: Any) -> Any:
    return plain(value) if type(value) is Fraction else str(value) if type(value) in (Stock, Names) else value


def run_row(case: Comparison, key: str, record: Record) -> dict[str, Any]:
    """A row of a folder's results.csv."""
    result, (always, optional) = record.result, _asked(case.question)
    return {
        "case": case.name,
        "instance": case.instance.name,
        **always,
        "time_unit": case.instance.time_unit,
        "solver": result.solver,
        "seed": result.seed,
        "time_limit": case._time_limits.get(result.solver, case.time_limit),  # noqa: SLF001
        **{name: _plain(getattr(result, name)) for name in _IN_A_ROW},
        "stations": len(result.stations),
        "known_lower": _plain(case.known_lower),
        "known_upper": _plain(case.known_upper),
        "best_known_reached": int(case.reaches_best_known(result)),
        **{name: getattr(result, name) for name in ("runtime", "time_to_best", "reason")},
        "threads": record.environment.get("threads"),
        "host": record.environment.get("machine", {}).get("host"),
        "run": f"runs/{key}.json" if key and record.final else None,
        "threads_used": result.threads_used,
        "peak_memory": result.peak_memory,
        **optional,
        **{name: int(getattr(result, name)) for name in ("start_only", "stopped_at_optimum")},
        "best_bound": _plain(case.best_bound),
        **both_gaps(case, result),
        "checked_bound": _plain(case.checked_bound),
        "bound_checked": int(is_checked(case, result.lower_bound)),
        "proof": case._proof,  # noqa: SLF001
        "starts": starts_of(record),
        "stopped_by": result.stopped_by,
        **{name: result.statistics.get(name) for name in STATISTICS},
    }


def starts_of(record: Record) -> str:
    """What `--starts` was."""
    return str(record.environment.get("starts") or "own")


def records_of(comparison: Comparison) -> tuple[tuple[str, Record], ...]:
    """Each result with its key and what it ran on, which are no part of the public interface."""
    return comparison._records  # noqa: SLF001


def by_solver(comparison: Comparison) -> list[Runs]:
    solvers = dict.fromkeys(result.solver for result in comparison.results)
    return [Runs(solver, tuple(r for r in comparison.results if r.solver == solver)) for solver in solvers]


def _rank(result: Result) -> tuple[bool, Fraction, float, bool, Fraction]:
    return (
        result.value is None,
        result.value or Fraction(0),
        result.utilization_std or 0.0,
        result.start_only,
        -(result.lower_bound or Fraction(0)),
    )


def both_forms(name: str, value: Fraction | None) -> dict[str, float | str | None]:
    """A figure as a JSON number, and under `name_exact` as a fraction."""
    if value is None:
        return {name: None, f"{name}_exact": None}
    return {name: float(value), f"{name}_exact": str(value)}
