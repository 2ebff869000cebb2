"""The fields of a solution document, and of what `verify` prints.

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
    number: Any = UNSET  # under a rule on numbers. New stations count among them
    label: Any = UNSET  # its name, with a baseline
    workers: int
    people: Any = UNSET  # their names
    tasks: list[str]
    portions: Any = UNSET  # with shared operations: {"7": "13/20"}. A solver's are twentieths
    exit_tasks: Any = UNSET  # on a U: those on the way out. If no station has this field, the legs are found
    load: Any = UNSET
    pace: Any = UNSET
    utilization: Any = UNSET
    machine_load: Any = UNSET  # of its busiest machine
    model_loads: Any = UNSET  # for each model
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
    status: Status = "feasible"  # 'unknown' is no line in time, and 'invalid' a given line that breaks rules
    reason: str | None = None  # why there is no line, or why the run ended early
    bound_basis: str | None = None  # the method that gave the bound, which need not be what limits the line
    # No line that is as good has fewer people with new work, or without people fewer moves. It is null unless few
    # changes were sought. With `least_change`, the `lower_bound` is this bound.
    changes_bound: int | None = None
    runtime: Figure = 0.0  # seconds, without imports and the slow start of a first run
    time_to_best: Figure | None = None
    seed: int = 0
    threads_used: int | None = None  # if the solver says
    peak_memory: int | None = None  # with a memory limit: the most bytes of the process and the solver's programs
    interrupted: bool = False
    false_claim: bool = False  # whether the error is that the solver claimed something false
    start_only: bool = False  # whether it did not better the value of the line that it started from
    stopped_at_optimum: bool = False  # whether `compare` ended it at a value that another solver had proven
    # Null if the run was skipped or failed. A line can be optimal though the time ran out, while it was being evened.
    stopped_by: StoppedBy | None = None
    traceback: str | None = None  # where a plug-in failed
    # A model has `variables`, `constraints` and `nonzeros` as it was handed over (of several the largest, and 0 if none
    # was built); the `root_bound` without branching, in the instance's unit or in workers; and the `nodes` over all
    # models, which for CP-SAT are its branching decisions. hGA has the `evaluations` of sequences.
    statistics: dict[str, int | float] = {}


class SolutionDocument(RunFields, kw_only=True):
    instance: Any = None
    time_unit: Any = None
    # `workers` or `cycle_time` (an exact fraction, as text), `max_per_station`, and any other part that was asked.
    # Where changes count, `today` has the tasks of today's stations, `people_today` their people and `labels_today`
    # their names.
    question: Any = None
    cycle_time: Any = None
    cycle_time_exact: Any = None  # a fraction such as "85/6"
    lower_bound: Any = None  # on the cycle time, or on the workers when the cycle time is given
    lower_bound_exact: Any = None
    gap: Any = None  # (value - bound) / bound
    workers: Any = None  # those placed
    spare_workers: Any = None
    utilization_std: Any = None  # evenness: 0 is perfectly even
    efficiency: Any = None
    output_per_hour: Any = None
    takt: Any = None  # this and the next two are for a demand
    output: Any = None
    meets_demand: Any = None
    balance_delay: Any = None
    smoothness_index: Any = None
    moves: Any = None  # with a baseline: the tasks that change station
    reassigned: Any = UNSET  # with a baseline that names people: those who get a task that they do not have today
    overload: Any = None  # with models: the most by which one passes the cycle time, as a share of it
    machines: Any = None  # how many of each the line needs
    total_machines: Any = None  # without work by hand
    enough_workers: int | None = None  # the fewest that were found as fast, if the result is explained
    enough_per_station: int | None = None  # the smallest crews, likewise
    stations: list[Any]
    history: list[tuple[Figure, Figure | None, Figure]] = []  # [seconds, value, bound] for each step forward
    checked_bound: Any = UNSET  # the bound that a proof shows
    checked_bound_exact: Any = UNSET
    worst_overload: Any = UNSET  # its `model`, `station` and `pace`
    # For each task that has any: its `stations`, its `max_workers`, and the numbers of its groups that are kept
    # `together` and `apart`. Whatever reads the plan takes them up, but a task's own `stations` or `max_workers` count
    # first.
    task_rules: Any = UNSET
    violations: Any = UNSET
    spare_people: Any = UNSET  # those present who are not placed
    tasks_on_one_person: Any = UNSET  # each task that only one of those present can do, with their name
    # The alternatives of an explained result follow. Their figures are null if they have no line.
    without_rules: Optional[AlternativeEntry] = UNSET
    without_max_overload: Optional[AlternativeEntry] = UNSET
    one_worker_fewer: Optional[AlternativeEntry] = UNSET  # where a cycle time up to 1% longer saves one
    shared_line: Optional[AlternativeEntry] = UNSET  # for people with machines, if sharing operations makes 5% more
    straight_line: Optional[AlternativeEntry] = UNSET  # for a U
    with_a_skill: Optional[AlternativeEntry] = UNSET  # the `person` and the `task` whose teaching gains most
    lessons: Optional[list[AlternativeEntry]] = UNSET  # up to five like that, the best first
    absences: Optional[list[AlternativeEntry]] = UNSET  # up to five without a `person`, the worst first
    with_a_place_more: Optional[AlternativeEntry] = UNSET  # in each machine that sets the pace
    with_one_more: Optional[dict[str, AlternativeEntry]] = UNSET  # for each machine of the stock that was tried
    # today's largest crew and single workers, if they are close
    with_smaller_crews: Optional[list[AlternativeEntry]] = UNSET
    with_fewer_changes: Optional[AlternativeEntry] = UNSET  # a line that changes far less, and comes close
    moved_tasks: Any = UNSET  # each `task`, the numbers `from` (null if new) and `to`, `from_label`, `to_label`
    moved_workers: Any = UNSET  # each `station`, with its `label`, whose crew goes `from` one size `to` another
    moved_people: Any = UNSET  # each `name` that goes `from` one station's name `to` another; null is spare
    machines_to_find: Any = UNSET  # how many of each today's line lacks
    machines_to_move: Any = UNSET  # how many it has at another station
    baseline: Optional[BaselineEntry] = UNSET  # today's line


class VerdictDocument(Struct):
    valid: bool
    violations: list[str]
    notes: list[str]
    changes: list[str]  # since the plan was saved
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
    optimal: bool | None  # null unless that was asked and decided
    lower_bound: float | None
    lower_bound_exact: str | None
    gap: float | None
    better: Any  # a solution document, if a better line was found
    interrupted: bool
    claimed_bound: float | None  # the one that the plan states
    claimed_bound_exact: str | None
    claimed_bound_checked: bool | None  # whether a proof has shown that much; null if there is no claim
    checked_bound: float | None  # the one that the checker has established
    checked_bound_exact: str | None
    proof_fault: str | None  # why the proof does not hold. The plan may be valid all the same
    stations: Any = UNSET  # on a U, with the `exit_tasks` that were given or found
