"""Explain a result by solving its neighbours: without its rules, straight, with fewer workers or smaller crews."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from malbp.basics import clock
from malbp.basics.errors import InputError
from malbp.checking.verifier import judge
from malbp.kernels import waiting
from malbp.planning import key_people
from malbp.results.result import CLOSE, Alternative, Result
from malbp.schema.asking import check_question
from malbp.schema.features import has_rules, plain_line
from malbp.schema.instance import Instance, machines_of
from malbp.schema.line import lean_stations, line_fields, pacing_machines, shared_like, with_more_places
from malbp.schema.parameter import FEW_CHANGES
from malbp.schema.question import Question
from malbp.schema.station import largest_crew
from malbp.schema.stock import Stock
from malbp.solving import harness, registry
from malbp.solving.settings import Settings
from malbp.solving.solver import SolverError

_MOST_SECONDS = 5.0  # for each neighbour
_SECONDS_FOR_LESS = 1.0  # for fewer workers, and again for smaller crews
_SECONDS_FOR_FEWER_CHANGES = 2.0
_NEARLY_ALL, _FEW, _MANY_CHANGES = Fraction(9, 10), Fraction(3, 4), 4  # shares of the gain and of the changes; a count
_FOR_THE_NEIGHBOURS, _FOR_THE_PEOPLE = 0.1, 0.3  # the share of the time limit that a search leaves, and with people
_GRACE = 0.25  # seconds beyond the time limit, so that a small line is explained however short that is
_SET_UP_FOR_A_TASK, _SET_UP_FOR_A_SKILL = 1e-4, 2e-6  # seconds, roughly
_SET_UPS_FOR_THE_PEOPLE = 20
_SECONDS_FOR_SHARING = 0.5
_SLIGHTLY_LONGER, _CLEARLY_MORE = Fraction(101, 100), Fraction(105, 100)
_MOST_SHARES = 5  # into which the time for the stock is split


def explain(result: Result, choice: registry.Choice, settings: Settings, *, only_straight: bool = False) -> Result:
    """The result with its alternatives, as far as those are found before any Ctrl-C.

    A U gives way to a straight line that is as good.
    """
    if not result.stations or result.lower_bound is None or result.interrupted or result.question.least_change:
        return result
    neighbours = _Neighbours(result, choice, settings)
    with suppress(KeyboardInterrupt):
        neighbours.straighten()
        if not only_straight:
            neighbours.ask_about_the_people()
            neighbours.try_the_rest()
    return neighbours.result


def seconds_to_leave(instance: Instance, settings: Settings) -> float:
    """For explaining the line, once there is one."""
    share = _FOR_THE_PEOPLE if _asks_about_the_people(instance, settings) else _FOR_THE_NEIGHBOURS
    return min(2 * _MOST_SECONDS, share * settings.time_limit)


def _seconds_to_set_up(instance: Instance) -> float:
    """What a solve takes before it can look at the clock."""
    return len(instance.tasks) * (_SET_UP_FOR_A_TASK + len(instance.people) * _SET_UP_FOR_A_SKILL)


def _asks_about_the_people(instance: Instance, settings: Settings) -> bool:
    """That takes many solves."""
    return bool(instance.people) and _SET_UPS_FOR_THE_PEOPLE * _seconds_to_set_up(instance) < settings.time_limit


class _Neighbours:
    """Its `result` gains each alternative as that is found."""

    def __init__(self, result: Result, choice: registry.Choice, settings: Settings) -> None:
        self.result = result
        self._choice = replace(choice, options={})
        self._settings = settings
        self._deadline = clock.now() + settings.time_limit + _GRACE - result.runtime

    def straighten(self) -> None:
        """A straight line is a U too, and one in which no station works on both legs."""
        result, question = self.result, self.result.question
        if not question.is_u:
            return
        straight = self._solve(replace(question, layout=None, prefer=None), self._seconds(), start=result.stations)
        if not straight or not (straight.stations or straight.status == "infeasible"):
            return
        ours, theirs = result.value or 0, straight.value
        is_simpler = any(station.exit_tasks for station in result.stations) and not question.prefer
        if theirs is not None and (theirs < ours or (theirs == ours and is_simpler)):
            line = line_fields(judge(result.instance, straight.stations, question))
            self.result = replace(result, **line, status="optimal" if theirs == result.lower_bound else "feasible")
        self._add("straight_line", straight)

    def try_the_rest(self) -> None:
        self._add("with_fewer_changes", self._with_fewer_changes())
        self._add("with_a_place_more", self._with_a_place_more())
        self._lift_the_rules()
        self._add("one_worker_fewer", self._one_worker_fewer())
        seconds = self._seconds(_SECONDS_FOR_LESS)
        self._add("enough_workers", self._enough_workers(seconds))
        self._add("enough_per_station", self._enough_per_station(seconds))
        for smaller in self._with_smaller_crews(seconds):
            self._add("with_smaller_crews", smaller)
        self._add_machines()
        self._add("shared_line", self._shared())

    def ask_about_the_people(self) -> None:
        if not _asks_about_the_people(self.result.instance, self._settings):
            return
        with suppress(InputError):  # the new times may have too many digits
            self._add_all(key_people.lessons(self.result, self._solve, self._seconds()))
        self._add_all(key_people.absences(self.result, self._solve, self._seconds(share=0.7)))

    def _add(self, kind: str, found: Result | None, **about: str) -> None:
        if found:
            self._add_all([Alternative(kind, found, **about)])

    def _seconds(self, most: float = _MOST_SECONDS, share: float = 0.4) -> float:
        """No more than a share of what is left, so that each neighbour gets some."""
        return min(most, share * max(0.0, self._deadline - clock.now()))

    def _solve(self, question: Question, seconds: float, instance: Instance | None = None, **how: Any) -> Result | None:
        if clock.now() + _seconds_to_set_up(self.result.instance) >= self._deadline:
            return None
        instance = instance or self.result.instance
        found = solve_aside(instance, question, self._choice, replace(self._settings, time_limit=seconds), **how)
        if found and found.interrupted:
            raise KeyboardInterrupt
        return found

    def _with_fewer_changes(self) -> Result | None:
        """The least change that gives nearly all of the gain over today's line, if that is much less.

        Where there is no gain, as with a worker fewer, it has to come close.
        """
        result, question = self.result, self.result.question
        today = result.baseline and result.baseline.result.cycle_time
        if not (today and result.cycle_time and question.prefer == FEW_CHANGES) or question.cycle_time:
            return None
        if (result.change_count or 0) < _MANY_CHANGES:
            return None
        enough = today - _NEARLY_ALL * (today - result.cycle_time)
        if today <= result.cycle_time:
            enough = CLOSE * result.cycle_time
        gentle = replace(question, cycle_time=enough, least_change=True, prefer=None)
        found = self._solve(gentle, self._seconds(_SECONDS_FOR_FEWER_CHANGES), start=result.stations)
        return found if found and found.value and found.value <= _FEW * (result.change_count or 0) else None

    def _with_a_place_more(self) -> Result | None:
        result = self.result
        if not pacing_machines(result):
            return None
        question = replace(result.question, prefer=None)
        with suppress(InputError):  # there may be no room for another place
            return self._solve(question, self._seconds(), with_more_places(result), start=result.stations)
        return None

    def _shared(self) -> Result | None:
        """For people with machines, as on a sewing line, if sharing operations makes clearly more."""
        result, instance = self.result, self.result.instance
        if result.question.is_shared or not (instance.people and machines_of(instance) and result.cycle_time):
            return None
        question, worth_it = shared_like(result), result.cycle_time / _CLEARLY_MORE
        with suppress(InputError):  # a rule may have no meaning there
            check_question(instance, question)
            found = self._solve(question, self._seconds(_SECONDS_FOR_SHARING), worst=worth_it)
            return found if found and found.cycle_time and found.cycle_time <= worth_it else None
        return None

    def _lift_the_rules(self) -> None:
        """All of them, and only the limit on the overload. The searches start from the line, so none is worse."""
        instance, question, start = self.result.instance, self.result.question, self.result.stations
        if not has_rules(instance, question):
            return
        plain, free = plain_line(instance, question)
        found = self._solve(free, self._seconds(), plain, start=start)
        self._add("without_rules", found)
        if question.max_overload is not None:
            unlimited = replace(question, max_overload=None, prefer=None)
            if has_rules(instance, unlimited):
                found = self._solve(unlimited, self._seconds(), start=start)
            self._add("without_max_overload", found)

    def _one_worker_fewer(self) -> Result | None:
        """Only if the cycle time was given, and a slightly longer one is enough."""
        question, workers = self.result.question, (self.result.workers or 0) - 1
        longest = (question.cycle_time or Fraction(0)) * _SLIGHTLY_LONGER
        if self._is_too_little(workers * longest):
            return None
        fewer = self._solve(replace(question, workers=workers, cycle_time=None), self._seconds(), worst=longest)
        return fewer if fewer and fewer.cycle_time and fewer.cycle_time <= longest else None

    def _is_too_little(self, time: Fraction) -> bool:
        """Whether the work is sure to take longer. People may be faster than the standard times."""
        return not time or (not self.result.instance.people and self.result.instance.total_time > time)

    def _enough_workers(self, seconds: float) -> Result:
        """The search starts from the line, with each crew as small as it can be."""
        result = self.result
        if result.question.cycle_time or not result.cycle_time:
            return replace(result, alternatives=())
        question = replace(result.question, workers=None, cycle_time=result.cycle_time, prefer=None)
        lean = judge(result.instance, lean_stations(result), question)
        found = None
        if not self._is_too_little(((lean.workers or 1) - 1) * result.cycle_time):
            found = self._solve(question, seconds, start=lean.stations)
        return found if found and found.stations else Result.of(lean, solver=result.solver, status="feasible")

    def _enough_per_station(self, seconds: float) -> Result:
        """Go down from the largest crew, for as long as smaller ones are as good."""
        best, value = replace(self.result, alternatives=()), self.result.value
        deadline = clock.now() + seconds
        while value and largest_crew(best.stations) > 1 and clock.now() < deadline:
            question = replace(best.question, max_per_station=largest_crew(best.stations) - 1, prefer=None)
            found = self._solve(question, deadline - clock.now(), worst=value, enough=value)
            if not found or found.value is None or found.value > value:
                break
            best = found
        return replace(best, question=replace(best.question, max_per_station=largest_crew(best.stations)))

    def _with_smaller_crews(self, seconds: float) -> Iterator[Result]:
        """Today's largest crew, and single workers, if they come close. Each is solved as `solve` would solve it."""
        result = self.result
        today = result.baseline.result.stations if result.baseline else ()
        worst = (result.value or 0) * CLOSE
        for most in dict.fromkeys([largest_crew(today), 1]):
            if most >= largest_crew(result.stations) or not worst or (not today and result.enough_per_station == 1):
                continue
            question = replace(result.question, max_per_station=most)
            found = self._solve(question, seconds, counts_changes=True, start=today, worst=worst)
            if not found or found.value is None or found.value > worst:
                return
            yield found
            if largest_crew(found.stations) == 1:
                return

    def _add_machines(self) -> None:
        """One more of each in turn, those with the fewest to spare first. A search ends once it can gain nothing."""
        result, free = self.result, self.result.without_rules
        if not result.value or (free and free.status == "optimal" and free.value == result.value):
            return
        stock = result.question.stock or {}
        deadline = clock.now() + self._seconds()
        for done, machine in enumerate(sorted(stock, key=lambda name: stock[name] - result.machines[name])):
            seconds = (deadline - clock.now()) / min(len(stock) - done, _MOST_SHARES)
            if seconds <= 0:
                return
            question = replace(result.question, stock=Stock({**stock, machine: stock[machine] + 1}), prefer=None)
            found = self._solve(question, seconds, start=result.stations, worst=result.value * key_people.JUST_BELOW)
            self._add("with_one_more", found, machine=machine)

    def _add_all(self, found: Sequence[Alternative]) -> None:
        self.result = replace(self.result, alternatives=(*self.result.alternatives, *found))


def solve_aside(
    instance: Instance,
    question: Question,
    choice: registry.Choice,
    settings: Settings,
    counts_changes: bool = False,
    **how: Any,
) -> Result | None:
    """A solve that the user did not ask for, so it may fail in silence. `Referee.aim` says `how`."""
    try:
        referee, solver = harness.prepare(instance, question, choice, settings)
        referee.counts_changes &= counts_changes
        referee.aim(**how)
        with waiting.as_an_extra():
            return harness.execute(referee, solver)
    except (InputError, SolverError):
        return None
