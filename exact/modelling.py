"""The course of a run of cpsat or highs, apart from the model: bound, start, size check, then a watched search."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from exact.frame import Frame, Numbering, frame_for_changes, frame_for_machines, frame_with_people, make_frame
from exact.search import Search
from heuristics.construction import first_line
from malbp import InputError, Problem, Skip
from malbp.basics import memory
from malbp.basics.faults import Fault
from malbp.reasoning.bounds import common_bound
from malbp.reasoning.staffing import place_the_rest
from malbp.schema.features import FEWEST_MACHINES, LEAST_CHANGE

_BYTES_A_TERM = 700  # of a model, in either back end


def solve_model(search: Search, back_end: Callable[[Search, Frame], None], largest: int) -> None:
    """`largest` is the greatest load of a person that the back end is trusted with."""
    problem = search.problem
    run = search.run
    skip_what_is_not_modelled(problem)
    start = run.start
    if not (problem.workers and problem.cycle_time):
        search.offer_bound(*common_bound(problem), at_the_root=True)
        if run.options.start and run.may_construct:
            start = first_line(problem, search.lower, start, run.should_stop)
    if start:
        search.offer_line(start, start=True)

    def search_each() -> None:
        for frame in _frames(search, run.options.numbering, largest):
            if frame.is_empty:
                search.offer_bound(frame.if_infeasible)
            else:
                search.copies = check_memory(frame, run.memory_limit)
                back_end(search, frame)

    if not search.is_proven and not run.should_stop():
        search.watch(search_each)


def whole_frame(problem: Problem, numbering: Numbering, from_a_start: bool, largest: int) -> Frame:
    """For one model of the whole question, outside a run."""
    if not isinstance(problem, Problem):
        raise InputError(f"a model is built from a problem, not a {type(problem).__name__}; get it from malbp.pose")
    skip_what_is_not_modelled(problem)
    if problem.features >= LEAST_CHANGE:
        raise Skip("the least change takes several models, one after another; `malbp solve` runs them")
    bound, _ = common_bound(problem)
    start = first_line(problem, bound, None) if from_a_start else None
    if problem.people:
        frame = frame_with_people(problem, start, bound, largest)
    else:
        frame = make_frame(problem, numbering, start and place_the_rest(start, problem), bound)
    if frame.is_empty:
        who = "the people who are present make" if problem.people else "the rules allow"
        raise Skip(f"{who} no line, so there is no model; `malbp solve` says why")
    check_memory(frame, None)
    return frame


def skip_what_is_not_modelled(problem: Problem) -> None:
    if problem.is_shared:
        raise Skip("shared operations have a model of their own, which cannot be changed, exported or handed on")
    if problem.people and problem.max_per_station > 1:
        raise Skip(Fault("with people, it takes only one person a station; pass ‹max_per_station 1›, or use native"))


def _frames(search: Search, numbering: Numbering, largest: int) -> Iterator[Frame]:
    """One model answers the question, unless people's times are rounded.

    Then each further round asks for a better line than the best, and forbids the stations that fitted only by rounding.
    The rounds end with a proof, or once one has brought nothing new.
    """
    problem = search.problem
    if problem.features >= FEWEST_MACHINES:
        if problem.workers != 1:  # who needs one machine of each type
            yield frame_for_machines(problem, numbering, search.run.start)
    elif not (problem.people or problem.features >= LEAST_CHANGE):
        yield make_frame(problem, numbering, search.line, search.lower)
    else:
        known = None
        while not search.is_proven and known != (search.upper, len(search.loads_met)):
            must_improve = bool(known and search.line)
            known = search.upper, len(search.loads_met)
            if problem.features >= LEAST_CHANGE:
                yield frame_for_changes(problem, search.line, largest, search.loads_met)
            else:
                yield frame_with_people(problem, search.line, search.lower, largest, search.loads_met, must_improve)


def check_memory(frame: Frame, limit: int | None) -> int:
    """How often the model fits the memory. Without a limit, it may use all that is free."""
    crews = len(frame.stations) * frame.problem.max_per_station**2
    arcs = sum(len(frame.windows[before]) + len(frame.windows[after]) for before, after in frame.arcs())
    terms = 4 + 2 * len(frame.problem.model_times) + 3 * bool(frame.problem.needs)
    if frame.people:
        terms += 8 * len(frame.people.times)
    return copies_in_memory((terms * frame.assignments + crews + arcs) * _BYTES_A_TERM, frame.assignments, limit)


def copies_in_memory(needed: int, assignments: int, limit: int | None) -> int:
    available = memory.allowance(limit)
    if needed > available:
        raise Skip(
            f"the model is too large for memory: with {assignments:,} assignment variables it needs about "
            f"{needed / 1e9:,.2f} GB, and {available / 1e9:,.2f} GB is {'allowed' if limit else 'free'}"
        )
    return available // needed
