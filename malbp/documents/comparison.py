"""The fields of a comparison, of a study and of a stored run."""

from typing import Any

from msgspec import Struct

COMPARISON, STUDY, RUN, RESULTS = "malbp-comparison", "malbp-study", "malbp-run", "malbp-results"


class CaseEntry(Struct):
    """A comparison has these fields too."""

    name: str
    instance: str
    question: dict[str, Any]
    time_limit: float
    instance_number: int = 0  # its place in `instances`
    known_lower: float | None = None  # a suite's value
    known_lower_exact: str | None = None
    known_upper: float | None = None
    known_upper_exact: str | None = None
    checked_bound: float | None = None  # the one that a proof shows
    checked_bound_exact: str | None = None
    threads: Any = None
    starts: Any = None
    versions: Any = None  # this and `machine` say what it ran on
    machine: Any = None


class SolverEntry(Struct):
    solver: str
    runs: int
    proven: int
    skipped: int
    best: Any
    best_exact: Any
    average: Any
    average_exact: Any
    worst: Any
    worst_exact: Any
    std: Any
    gap_to_own_bound: Any  # this and the next two are of its best run
    gap_to_best_bound: Any
    bound_checked: bool
    mean_runtime: float
    start_only: bool


class OutcomeFields(Struct):
    """Those that have a default are worked out again when the document is read."""

    results: list[dict[str, Any]]  # a solution for each solver and run; in a study, each with its `case`
    time_limits: dict[str, float]  # of each solver
    instances: list[Any]  # their documents
    interrupted: bool
    consistent: Any = None  # whether no contradiction was found
    cross_validated: Any = None  # whether a line of every case was held against another answer, or a suite's value
    contradictions: Any = None
    summary: Any = None  # for each solver
    # For each two solvers: `solver`, `against`, `pairs`, `better`, `worse`, `value_p`, `faster`, `slower` and `time_p`.
    # `value_p_holm` and `time_p_holm` are corrected for all the pairs. `start_only` and `against_start_only` count the
    # pairs in which each only returned its start.
    paired_tests: Any = None
    friedman: Any = None  # null, or `blocks`; `value_ranks`, `value_statistic`, `value_p`; and the same for `time`


class ComparisonDocument(OutcomeFields):
    best_bound: Any = None  # the greatest that no line refutes
    best_bound_exact: Any = None


class StudyDocument(OutcomeFields, kw_only=True):
    planned: int  # runs
    cases: list[CaseEntry]


class RunDocument(Struct):
    run: dict[str, Any]  # all that makes two runs the same
    threads: int
    parameters: Any
    versions: dict[str, Any]
    machine: dict[str, Any]
    solution: dict[str, Any]
