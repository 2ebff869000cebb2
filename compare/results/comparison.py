"""The results of several solvers on one question, and the figures over them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from compare.results import validation
from compare.results.outcome import Outcome
from compare.results.runs import ANSWERS, Record, Runs, incumbents, known, rank, shows
from malbp.basics.derived import derived
from malbp.basics.quantities import Number, plain, to_fraction
from malbp.documents import structs
from malbp.documents.comparison import COMPARISON, CaseEntry, ComparisonDocument, SolverEntry
from malbp.results.result import Result
from malbp.schema.instance import Instance
from malbp.schema.line import gap
from malbp.schema.people import Names
from malbp.schema.question import PARAMETERS, Question, keywords_of
from malbp.schema.stock import Stock

_IN_A_ROW = ("status", "value", "cycle_time", "lower_bound", "bound_basis", "gap", "workers", "utilization_std")
STATISTICS = ("variables", "constraints", "nonzeros", "root_bound", "nodes", "evaluations")


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Outcome):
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
    proof: str | None = field(default=None, compare=False)  # its file in a result folder
    records: tuple[Record, ...] = ()  # one for each result
    time_limits: Mapping[str, float] = field(default_factory=dict, compare=False)  # of each solver

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.results)} runs on {self.name!r}>"

    @property
    def comparisons(self) -> tuple[Comparison, ...]:
        """It is a study of one case."""
        return (self,)

    @cached_property
    def contradictions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(validation.contradictions(self.results, self.known_lower, self.known_upper)))

    @property
    def cross_validated(self) -> bool:
        """Whether a line was held against another solver's answer or a suite's value, with no contradiction."""
        answers = {result.solver for result in self.results if result.status in ANSWERS}
        has_values = bool(known([self.known_lower, self.known_upper]))
        return self.consistent and self.best is not None and len(answers) + has_values > 1

    @cached_property
    def best(self) -> Result | None:
        """The best line of any solver, and of equally good ones the most even."""
        return min((result for result in self.results if result.stations), key=rank, default=None)

    @cached_property
    def best_bound(self) -> Fraction | None:
        """The greatest bound, of any solver, of a proof or of the suite, that no line refutes."""
        claims = known([self.known_lower, self.checked_bound, *(result.lower_bound for result in self.results)])
        return max((bound for bound in claims if not self.best or bound <= self.best.value), default=None)

    @cached_property
    def target(self) -> Fraction | None:
        """The best known value: the suite's, or without one the best of these results."""
        return self.best.value if self.known_upper is None and self.best else self.known_upper

    def time_to_target(self, result: Result, target: Number | None = None) -> float | None:
        """The seconds until the run had a line as good as the `target`, if it ever did."""
        value = self.target if target is None else to_fraction(target, "the target")
        return next((time for time, reached in incumbents(result) if shows(value, reached)), None)

    def primal_gaps(self, result: Result) -> list[tuple[float, float]]:
        """From each time on: by what share of the run's value the best known one is lower. Without a line it is 1."""
        steps = [(time, float(value)) for time, value in incumbents(result)]
        return [(0.0, 1.0), *((time, 1 - self._least / value if value else 0.0) for time, value in steps)]

    @cached_property
    def _least(self) -> float:
        return float(min(known([self.target, self.best and self.best.value]), default=0))

    def primal_integral(self, result: Result) -> float | None:
        """Berthold's (2013): the area under the primal gap until the longest time limit, in seconds."""
        if self.target is None or result.status == "skipped":
            return None
        end = max(self.time_limits.values(), default=self.time_limit)
        steps = [(min(time, end), share) for time, share in self.primal_gaps(result)]
        return sum((until - since) * share for (since, share), (until, _) in pairwise([*steps, (end, 0)]))

    def limit_of(self, solver: str) -> float:
        return self.time_limits.get(solver, self.time_limit)

    @cached_property
    def by_solver(self) -> list[Runs]:
        results = defaultdict(list)
        for result in self.results:
            results[result.solver].append(result)
        return [Runs(solver, own, self) for solver, own in results.items()]

    def counted_runs(self, solver: str) -> Runs:
        """Without those that were skipped or cut short."""
        return next((runs.counted for runs in self.by_solver if runs.solver == solver), None) or Runs(solver, (), self)

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each run that counts, for a DataFrame."""
        return [run_row(self, record) for record in self.records if not record.result.interrupted]

    def to_dict(self) -> dict[str, Any]:
        document = structs.filled(
            ComparisonDocument,
            self,
            summary=[structs.filled(SolverEntry, runs) for runs in self.by_solver],
            results=[result.to_dict() for result in self.results],
            instances=[self.instance.to_dict()],
        )
        return structs.to_document(COMPARISON, to_entry(self, 0)) | structs.to_document(COMPARISON, document)


def to_entry(case: Comparison, instance_number: int) -> CaseEntry:
    """What was run, and on what."""
    environment = case.records[0].environment if case.records else {}
    own = {"instance": case.instance.name, "question": case.question.to_dict(), "instance_number": instance_number}
    return structs.filled(CaseEntry, case, **environment, **own)


@derived
def _asked(question: Question) -> dict[bool, dict[str, Any]]:
    """Its columns, by whether they are optional."""
    columns: dict[bool, dict[str, Any]] = {False: {}, True: {}}
    for name, value in keywords_of(question).items():
        columns[PARAMETERS[name].optional][PARAMETERS[name].saved_as.replace(" ", "_")] = _plain(value)
    return columns


_TO_CELL: dict[type, Callable[[Any], Any]] = {Stock: str, Names: str, bool: int, Fraction: plain}


def _plain(value: Any) -> Any:
    convert = _TO_CELL.get(type(value))
    return convert(value) if convert else value


def figures_of(source: object, *names: str) -> dict[str, Any]:
    """Those attributes, as cells of a CSV file."""
    return {name: _plain(getattr(source, name)) for name in names}


def run_row(case: Comparison, record: Record) -> dict[str, Any]:
    """A row of a folder's results.csv."""
    result = record.result
    return {
        "case": case.name,
        "instance": case.instance.name,
        **_asked(case.question)[False],
        "time_unit": case.instance.time_unit,
        **figures_of(result, "solver", "seed"),
        "time_limit": case.limit_of(result.solver),
        **figures_of(result, *_IN_A_ROW),
        "stations": len(result.stations),
        **figures_of(case, "known_lower", "known_upper"),
        "best_known_reached": int(shows(case.target, result.value)),
        **figures_of(result, "runtime", "time_to_best", "reason"),
        "threads": record.environment.get("threads"),
        "host": record.environment.get("machine", {}).get("host"),
        "run": f"runs/{record.key}.json" if record.key and record.final else None,
        **figures_of(result, "threads_used", "peak_memory"),
        **_asked(case.question)[True],
        **figures_of(result, "start_only", "stopped_at_optimum"),
        "best_bound": _plain(case.best_bound),
        "gap_to_own_bound": result.gap,
        "gap_to_best_bound": gap(result.value, case.best_bound),
        "checked_bound": _plain(case.checked_bound),
        "bound_checked": int(shows(case.checked_bound, result.lower_bound)),
        "proof": case.proof,
        "starts": record.starts,
        "stopped_by": result.stopped_by,
        **{name: result.statistics.get(name) for name in STATISTICS},
        "time_to_target": case.time_to_target(result),
        "primal_integral": case.primal_integral(result),
    }
