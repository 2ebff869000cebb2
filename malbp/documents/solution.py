"""The fields of a solution document, and of what `verify` prints. docs/reference/formats.md says what each means.

A field of the type `Any` follows from the stations. It is written, and is worked out anew when the document is read.
"""

from typing import Any, Literal, TypeAlias

from msgspec import UNSET, Struct

from malbp.documents.structs import Figure, Optional

FORMAT = "malbp-solution"
GIVEN = "given"  # stands for the solver of a line that was only verified

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown", "skipped", "error", "invalid"]
StoppedBy: TypeAlias = Literal["proof", "time limit", "memory limit", "interrupt", "own rule"]


class StationEntry(Struct, kw_only=True):
    number: Any = UNSET
    label: Any = UNSET
    workers: int
    people: Any = UNSET
    tasks: list[str]
    portions: Any = UNSET
    exit_tasks: Any = UNSET
    load: Any = UNSET
    pace: Any = UNSET
    utilization: Any = UNSET
    machine_load: Any = UNSET
    model_loads: Any = UNSET
    model_paces: Any = UNSET


class AlternativeEntry(Struct, kw_only=True):
    """Only those with a skill, without a person, with fewer changes and with shared operations have their stations."""

    person: Optional[str] = UNSET
    task: Optional[str] = UNSET
    max_per_station: Optional[int] = UNSET
    status: Status
    cycle_time: Any = None
    cycle_time_exact: str | None
    workers: int | None
    moves: Optional[int] = UNSET
    stations: Any = UNSET


class BaselineEntry(Struct, kw_only=True):
    cycle_time: Any = None
    cycle_time_exact: Any = None
    workers: Any = None
    efficiency: Any = None
    output_per_hour: Any = None
    utilization_std: Any = None
    machines: Any = None
    total_machines: Any = None
    stations: list[Any]
    violations: list[str] = []


class RunFields(Struct, kw_only=True):
    """Those that a result takes as they are."""

    solver: str = "unknown"
    status: Status = "feasible"
    reason: str | None = None
    bound_basis: str | None = None
    changes_bound: int | None = None
    runtime: Figure = 0.0
    time_to_best: Figure | None = None
    seed: int = 0
    threads_used: int | None = None
    peak_memory: int | None = None
    interrupted: bool = False
    false_claim: bool = False
    start_only: bool = False
    stopped_at_optimum: bool = False
    stopped_by: StoppedBy | None = None
    traceback: str | None = None
    statistics: dict[str, int | float] = {}


class SolutionDocument(RunFields, kw_only=True):
    instance: Any = None
    time_unit: Any = None
    question: Any = None
    cycle_time: Any = None
    cycle_time_exact: Any = None
    lower_bound: Any = None
    lower_bound_exact: Any = None
    gap: Any = None
    workers: Any = None
    spare_workers: Any = None
    utilization_std: Any = None
    efficiency: Any = None
    output_per_hour: Any = None
    takt: Any = None
    output: Any = None
    meets_demand: Any = None
    balance_delay: Any = None
    smoothness_index: Any = None
    moves: Any = None
    reassigned: Any = UNSET
    overload: Any = None
    machines: Any = None
    total_machines: Any = None
    enough_workers: int | None = None
    enough_per_station: int | None = None
    stations: list[Any]
    history: list[tuple[Figure, Figure | None, Figure]] = []
    checked_bound: Any = UNSET
    checked_bound_exact: Any = UNSET
    worst_overload: Any = UNSET
    task_rules: Any = UNSET
    violations: Any = UNSET
    spare_people: Any = UNSET
    tasks_on_one_person: Any = UNSET
    without_rules: Optional[AlternativeEntry] = UNSET
    without_max_overload: Optional[AlternativeEntry] = UNSET
    one_worker_fewer: Optional[AlternativeEntry] = UNSET
    shared_line: Optional[AlternativeEntry] = UNSET
    straight_line: Optional[AlternativeEntry] = UNSET
    with_a_skill: Optional[AlternativeEntry] = UNSET
    lessons: Optional[list[AlternativeEntry]] = UNSET
    absences: Optional[list[AlternativeEntry]] = UNSET
    with_a_place_more: Optional[AlternativeEntry] = UNSET
    with_one_more: Optional[dict[str, AlternativeEntry]] = UNSET
    with_smaller_crews: Optional[list[AlternativeEntry]] = UNSET
    with_fewer_changes: Optional[AlternativeEntry] = UNSET
    moved_tasks: Any = UNSET
    moved_workers: Any = UNSET
    moved_people: Any = UNSET
    machines_to_find: Any = UNSET
    machines_to_move: Any = UNSET
    baseline: Optional[BaselineEntry] = UNSET


class VerdictDocument(Struct):
    valid: bool
    violations: list[str]
    notes: list[str]
    changes: list[str]
    bottlenecks: list[str]
    question: Any
    time_unit: str | None
    cycle_time: float
    cycle_time_exact: str
    workers: int
    spare_workers: int
    utilization_std: float
    loads: Any
    model_loads: Any
    moves: int | None
    optimal: bool | None
    lower_bound: float | None
    lower_bound_exact: str | None
    gap: float | None
    better: Any
    interrupted: bool
    claimed_bound: float | None
    claimed_bound_exact: str | None
    claimed_bound_checked: bool | None
    checked_bound: float | None
    checked_bound_exact: str | None
    proof_fault: str | None
    stations: Any = UNSET
