"""The further questions that a solver gets within its own time limit."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import counted, named
from malbp.basics.faults import Fault
from malbp.basics.quantities import show_time
from malbp.reasoning import bounds, splitting
from malbp.reasoning.problem import no_line
from malbp.results.result import Result
from malbp.schema.features import FEWEST_MACHINES, has_rules, rules_in_force
from malbp.schema.instance import Instance
from malbp.schema.machine_time import without_machine_time
from malbp.schema.question import Question, in_words
from malbp.schema.station import largest_crew
from malbp.schema.stock import Stock
from malbp.solving.lines import to_line
from malbp.solving.referee import Referee
from malbp.solving.solver import Skip, Solver

_SECONDS_FOR_SMALLER_CREWS = 2.0  # for each size
_MOST_SIZES = 4
_SECONDS_FOR_A_CAUSE = 2.0  # for each try
_SECONDS_FOR_MACHINES = 5.0


def solve_without_times(referee: Referee, solver: Solver) -> None:
    """When no task takes time, all lines are equally fast. So are they when just one does, and each crew is one worker.

    That line is solved instead, which leaves the rules, the workers and the moves to the solver.
    """
    instance, question = referee.instance, referee.question
    tasks = [replace(task, time=Fraction(not at), times={}) for at, task in enumerate(instance.tasks)]
    other = _with_single_workers(referee, solver, replace(instance, tasks=tuple(tasks)), question.workers)
    found = other.result()
    if found.stations:
        referee.take_line(to_line(instance, question, found.stations))
    if other.refuted:
        referee.take_bound(no_line(referee.problem), bounds.SEARCH)
    elif question.workers is None:
        referee.take_bound(found.lower_bound or 0, found.bound_basis or bounds.SEARCH)


def why_no_line(referee: Referee, solver: Solver) -> str | None:
    """For a run with no line. None unless it is proven that there is none."""
    cause = _too_few_workers(referee, solver)
    if cause and referee.problem.stock:
        cause = short_machines(referee, solver) or cause
    return cause


def why_no_shared_line(referee: Referee) -> str:
    instance, question = referee.instance, referee.question
    remedies = ["allow a longer cycle time"] if question.cycle_time else []
    remedies += ["teach more skills"] if instance.people else []
    remedies += ["relax the rules"] if has_rules(instance, question) else []
    asked = in_words(replace(question, prefer=None), instance.time_unit)
    return Fault(f"no line shares the work out for {asked}; {', or '.join([*remedies, 'raise ‹max_tasks_each›'])}")


def _too_few_workers(referee: Referee, solver: Solver) -> str | None:
    """Find the fewest workers that the rules allow without the times."""
    instance, question, workers, run = referee.instance, referee.question, referee.question.workers, referee.run
    untimed = replace(instance, tasks=tuple(replace(task, time=Fraction(1), times={}) for task in instance.tasks))
    untimed = without_machine_time(untimed)
    fewest = _with_single_workers(referee, solver, untimed, None)
    found, rules = fewest.result(), rules_in_force(instance, question)
    if fewest.refuted:
        return f"no line keeps to the precedence and all the rules at once ({rules}); relax the rules"
    if found.stations and workers and len(found.stations) <= workers:
        run.offer_line(to_line(instance, question, found.stations))
    if question.cycle_time is not None and referee.refuted:
        return (
            f"no line keeps a cycle time of {show_time(question.cycle_time, instance.time_unit)} under the rules "
            f"({rules}); relax the rules, or allow a longer cycle time"
        )
    if workers is None:
        run.offer_bound(found.lower_bound or 0, found.bound_basis or bounds.SEARCH)
        return None
    if not referee.refuted and (found.lower_bound or 0) <= workers:
        return None
    least = max(workers + 1, int(found.lower_bound or 0))
    enough = f", and {found.workers} would do" if found.workers else ""
    return (
        f"with the precedence, the rules ({rules}) need more stations than {counted(workers, 'worker')} can staff: "
        f"they take at least {least} workers{enough}; add workers, or relax the rules"
    )


def any_line(referee: Referee, solver: Solver, instance: Instance, question: Question) -> tuple[Result, bool]:
    """A brief run that ends at its first line. And whether it is proven that there is none."""
    side = referee.side_run(instance, question, _SECONDS_FOR_A_CAUSE)
    side.aim(enough=no_line(side.problem) * max(Fraction(1), side.problem.unit))
    return side.search(solver), side.refuted


def start_from_a_straight_line(referee: Referee, solver: Solver) -> None:
    """No solver constructs a U around tasks that must be together. But any straight line is a U too."""
    straight = replace(referee.question, layout=None, prefer=None)
    found, _ = any_line(referee, solver, referee.instance, straight)
    if found.stations:
        referee.run.start = to_line(referee.instance, referee.question, found.stations)
        referee.take_line(referee.run.start, start=True)


def short_machines(referee: Referee, solver: Solver) -> str | None:
    """Lift each count of the stock that is not needed to rule out every line. None if that leaves none."""
    instance, stock = referee.instance, dict(referee.question.stock or {})

    def attempt(counts: Mapping[str, int]) -> tuple[Result, bool]:
        return any_line(referee, solver, instance, replace(referee.question, stock=Stock(counts) or None, prefer=None))

    enough, _ = attempt({})
    if not enough.stations:
        return None
    for machine in list(stock):
        others = {name: stock[name] for name in stock if name != machine}
        if others and attempt(others)[1]:
            stock = others
    whole = dict(referee.question.stock or {})
    cures = (attempt(whole | {machine: count + 1})[0] for machine, count in stock.items())
    enough = next((found for found in cures if found.stations), enough)
    more = [f"{needed:,} × {name}" for name, needed in enough.machines.items() if needed > whole.get(name, needed)]
    have = " and ".join(f"{count:,} × {machine}" for machine, count in stock.items())
    asked = in_words(replace(referee.question, stock=None, prefer=None), instance.time_unit)
    return (
        f"the stock is short of {named(list(stock))}: with {have} there is no line for {asked}; one was found with "
        f"{' and '.join(more)}"
    )


def _with_single_workers(referee: Referee, solver: Solver, instance: Instance, workers: int | None) -> Referee:
    """Under the same rules, with single workers. Without `workers`, the fewest who have all the time that they need."""
    cycle_time = None if workers else instance.total_time
    question = replace(referee.question, workers=workers, cycle_time=cycle_time, max_per_station=1, max_overload=None)
    side = referee.side_run(instance, question)
    side.search(solver)
    return side


def make_crews_small(referee: Referee, solver: Solver) -> None:
    """Ask whether smaller crews are as good, the smallest first. Then split what can be split, of both lines.

    Smaller crews have less to learn, and need fewer machines.
    """
    best, problem = referee.result(), referee.problem
    largest = 1 if _counts_machines(referee, solver) else largest_crew(best.stations)
    smaller = (_with_crews_of(referee, solver, most) for most in range(1, min(largest, _MOST_SIZES + 1)))
    for result in filter(None, (best, next(filter(None, smaller), None))):
        assert result.cycle_time is not None
        line = to_line(referee.instance, referee.question, result.stations)
        cycle_time = problem.cycle_time or result.cycle_time / problem.unit
        referee.take_line(splitting.with_small_crews(problem, line, cycle_time))


def seconds_for_machines(referee: Referee) -> float:
    """The part of the time limit that the search for the best value must leave."""
    return min(_SECONDS_FOR_MACHINES, referee.settings.time_limit / 4) if referee.problem.to_set_up else 0.0


def use_few_machines(referee: Referee, solver: Solver) -> None:
    """Ask for the fewest machines, with both the workers and the cycle time given."""
    best, problem = referee.result(), referee.problem
    if best.cycle_time is None or not _counts_machines(referee, solver) or not referee.time_left():
        return
    settled = replace(
        problem,
        workers=problem.workers or best.workers,
        cycle_time=problem.cycle_time or best.cycle_time / problem.unit,
        features=problem.features | FEWEST_MACHINES,
    )
    referee.run.start = to_line(referee.instance, referee.question, best.stations)
    referee.shorten(_SECONDS_FOR_MACHINES)
    with suppress(Skip):
        solver.solve(settled, referee.run)


def _counts_machines(referee: Referee, solver: Solver) -> bool:
    problem = referee.problem
    return bool(problem.to_set_up) and any(problem.times) and FEWEST_MACHINES.issubset(solver.features)


def _with_crews_of(referee: Referee, solver: Solver, most: int) -> Result | None:
    """A line that is as good with such crews. The run ends once it has one, or cannot."""
    value, question = referee.value, replace(referee.question, max_per_station=most, prefer=None)
    assert value is not None
    if not referee.time_left() or not value:
        return None
    side = referee.side_run(referee.instance, question, _SECONDS_FOR_SMALLER_CREWS, worst=value, enough=value)
    found = side.search(solver)
    return found if found.value is not None and found.value <= value and not found.false_claim else None
