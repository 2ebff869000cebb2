"""Check a proof of a lower bound for a straight assembly line whose stations have crews of equal workers.

    python checker.py TASKS.json PROOF.json [SECONDS]

This file is all that you must trust. It needs only Python's standard library, so it can be copied anywhere, and it
computes with whole numbers and their exact fractions. docs/reference/proofs.md has the format and the argument.

A bound is turned into a claim: so many workers are too few for the tasks, at given capacities of the crews. Workers are
too few for a set of tasks if a *weighting* shows that the tasks weigh more than the workers can carry, or if a *step*
says so. A step holds if, whatever the station at one end of the line takes, the other workers are too few for the rest.

A set of tasks is a whole number, whose bit i stands for the proof's task i.
"""

from __future__ import annotations

import json
import math
import re
import sys
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from time import monotonic_ns
from typing import Any, NamedTuple

FORMAT, VERSION = "malbp-proof", 1
ENDS = ("front", "back")

MAX_BYTES = 50_000_000
MAX_BRACKETS = 1_000_000
MAX_WEIGHTINGS = 16
MAX_NUMBER = 10**18
MAX_CREW = 1_000
MAX_TASKS_IN_STEPS = 2_000
MAX_KNAPSACK = 100_000  # loads that are each heavier than all shorter ones
SECONDS = 60

# Past these a weaker bound is used, which can only make the checker refuse more or take longer.
_MOST_MIXES = 3_000_000  # workers times crews
_MOST_SUMS = 1 << 17  # the capacity up to which the sums of subsets are listed

_FRACTION = re.compile("[0-9]{1,60}(/[1-9][0-9]{0,59})?")
_HEXADECIMAL = re.compile("[1-9a-f][0-9a-f]*")
_INSTANCE_FIELDS = {"format", "version", "name", "time_unit", "credit", "tasks", "models", "rules"}
_INSTANCE_FIELDS |= {"workers", "cycle_time", "max_per_station"}


class Damaged(Exception):
    """The file is not a proof, or is beyond a limit."""


class DoesNotHold(Exception):
    """The proof does not show its bound for these tasks and this question."""


class Task(NamedTuple):
    time: Fraction
    predecessors: Sequence[str]


class Question(NamedTuple):
    """One of `workers` and `cycle_time` is given, and the bound is on the other."""

    workers: int | None
    cycle_time: Fraction | None
    max_per_station: int


class Weighting(NamedTuple):
    weights: list[int]
    grain: int


class Step(NamedTuple):
    """The `workers` are too few for each of the `sets`, as is seen at this `end` of the line."""

    workers: int
    end: str
    sets: list[int]


class Proof(NamedTuple):
    question: Question
    bound: Fraction
    tasks: list[str]
    weightings: list[Weighting]
    steps: list[Step]


def check(tasks: Mapping[str, Task], question: Question, proof: Proof, tick: Callable[[], object]) -> Fraction:
    """The bound, if the proof shows it. `tick` is called all the while, and may raise to end the check."""
    if (question.workers is None) != (proof.question.workers is None):
        raise DoesNotHold("it is about the other question: one is for the cycle time, and one for the workers")
    if missing := [id for id in proof.tasks if id not in tasks]:
        raise DoesNotHold(f"it names the task {missing[0][:80]!r}, which the line does not have")
    if proof.bound == 0:
        return proof.bound
    claim = Claim(tasks, proof.tasks, question, proof.bound, tick)
    for weighting in proof.weightings:
        claim.add_weighting(weighting)

    # What a station leaves is a smaller set, so no step can rest on itself, and their order does not matter.
    too_few: dict[int, int] = {}
    for workers, _, sets in proof.steps:
        for some in sets:
            too_few[some] = max(workers, too_few.get(some, 0))
    if too_few.get(claim.all_tasks, 0) < claim.workers and not claim.is_evident(claim.all_tasks, claim.workers):
        raise DoesNotHold("no weighting and no step rules out a better line")
    for number, (workers, end, sets) in enumerate(proof.steps, 1):
        for some in sets:
            for rest, others in claim.open_cases(some, workers, end):
                if not rest or too_few.get(rest, 0) < others:
                    station = ", ".join(repr(proof.tasks[task][:80]) for task in members(some ^ rest)[:20])
                    raise DoesNotHold(f"step {number} overlooks a station with a crew of {workers - others}: {station}")
    return proof.bound


def members(some: int) -> list[int]:
    return [task for task, digit in enumerate(reversed(f"{some:b}")) if digit == "1"]


class Claim:
    """No line does the tasks `ids` with up to `workers`, where a crew of k has a load of up to `capacities[k]`."""

    def __init__(
        self, tasks: Mapping[str, Task], ids: list[str], question: Question, bound: Fraction, tick: Callable[[], object]
    ) -> None:
        self._tasks, self._ids, self._tick = tasks, ids, tick
        times = [tasks[id].time for id in ids]
        scale = math.lcm(*{time.denominator for time in times})
        unit = Fraction(math.gcd(*(int(time * scale) for time in times)) or 1, scale)
        self.times = [int(time / unit) for time in times]
        self.all_tasks = (1 << len(ids)) - 1

        self.workers = math.ceil(bound) - 1 if question.workers is None else question.workers
        crews = range(1, min(question.max_per_station, max(self.workers, 1)) + 1)
        if question.cycle_time is None:  # a better line has every load below its crew times the bound
            self.capacities = [0, *(math.ceil(crew * bound / unit) - 1 for crew in crews)]
        else:
            self.capacities = [0, *(math.floor(crew * question.cycle_time / unit) for crew in crews)]
        self._weightings = [(self.times, self._to_carried(self.capacities))]

    def add_weighting(self, weighting: Weighting) -> None:
        """A knapsack finds the most weight that each crew holds. Rounding down to whole grains loses no load."""
        weights, grain = weighting
        rooms = [capacity // grain for capacity in self.capacities]
        heaviest = {0: 0}  # by size, of the loads that are heavier than all shorter ones
        for (size, weight), count in Counter(zip((time // grain for time in self.times), weights, strict=True)).items():
            for _ in range(min(count, rooms[-1] // size if size else count) if weight else 0):
                self._tick()
                with_it = [(load + size, held + weight) for load, held in heaviest.items() if load + size <= rooms[-1]]
                loads, heaviest, most = sorted([*heaviest.items(), *with_it]), {}, -1
                for load, held in loads:
                    if held > most:
                        heaviest[load] = most = held
                if len(heaviest) > MAX_KNAPSACK:
                    raise Damaged(f"a weighting needs a knapsack of over {MAX_KNAPSACK:,} entries, which is the limit")
        sizes = list(heaviest)
        held_by_crew = [heaviest[sizes[bisect_left(sizes, room + 1) - 1]] for room in rooms]
        self._weightings.append((weights, self._to_carried(held_by_crew)))

    def _to_carried(self, held: list[int]) -> Callable[[int], int]:
        """The most that so many workers carry, in any mix of crews. None carries more a worker than the best crew."""
        crews, table = range(1, len(held)), [0]
        rate = max(Fraction(held[crew], crew) for crew in crews)
        for _ in range(min(self.workers, _MOST_MIXES // len(held))):
            self._tick()
            table.append(max([table[-crew] + held[crew] for crew in crews[: len(table)]]))
        return lambda workers: table[workers] if workers < len(table) else math.floor(workers * rate)

    def is_evident(self, some: int, workers: int) -> bool:
        """Whether the workers are too few for these tasks without any step."""
        own = members(some)
        weighed = (sum([weights[task] for task in own]) > carried(workers) for weights, carried in self._weightings)
        return bool(some and not workers) or any(weighed)

    def open_cases(self, some: int, workers: int, end: str) -> Iterator[tuple[int, int]]:
        """The tasks and the workers that a station at this end can leave, unless those are evidently too few."""
        self._tick()
        own, from_end = members(some), self._ends[ENDS.index(end)]
        work, *totals = [sum([weights[task] for task in own]) for weights, _ in self._weightings]
        candidates = from_end.candidates(some, self.capacities[-1])
        for crew in range(1, min(workers, len(self.capacities) - 1) + 1):
            others, capacity = workers - crew, self.capacities[crew]
            most_work, *limits = [carried(others) for _, carried in self._weightings]
            # A load leaves no more work than the others can carry, and is too much for a smaller crew.
            idle = capacity - work + most_work
            if crew > 1:
                idle = min(idle, capacity - self.capacities[crew - 1] - 1)
            for load in self._loads(candidates, crew, idle):
                taken = [task for task, *_ in candidates if load >> task & 1] if totals else []
                for (weights, _), total, limit in zip(self._weightings[1:], totals, limits, strict=True):
                    if total - sum([weights[task] for task in taken]) > limit:
                        break
                else:
                    if others or load == some:
                        yield some ^ load, others

    def _loads(self, candidates: list[Candidate], crew: int, idle: int) -> Iterator[int]:
        """The loads that leave at most `idle` of the crew's capacity, but for those that are outdone.

        If there is a line, take one whose station at this end has the smallest crew, and among those, the earliest
        tasks in the candidates' order. That station is not outdone, so it is enough to look at the others.
        """
        capacities, times = self.capacities, self.times
        stack = [(0, 0, 0, capacities[crew], idle)] if idle >= 0 else []
        while stack:
            self._tick()
            first, load, left_out, room, idle = stack.pop()
            for position in range(first, len(candidates)):
                task, time, waits_for, superiors, later_work, later_sums = candidates[position]
                if time > room or waits_for & load != waits_for:
                    continue

                # With the task. The load is outdone if a superior task that was left out fits in its place,
                rest, most_idle, rivals = room - time, idle, superiors & left_out
                while rivals:
                    rival = rivals.bit_length() - 1
                    most_idle, rivals = min(most_idle, times[rival] - time - 1), rivals ^ (1 << rival)
                # or if the tasks so far make a station for a smaller crew, and the others fit the rest of the crew.
                if crew > 1 and (smaller := bisect_left(capacities, capacities[crew] - rest, 1)) < crew:
                    most_idle = min(most_idle, rest - capacities[crew - smaller] - 1)
                least = rest - most_idle  # that the later tasks must add
                can_be_filled = most_idle >= 0 and later_work >= least
                if can_be_filled and (least <= 0 or not later_sums or (later_sums >> least) & ((2 << most_idle) - 1)):
                    stack.append((position + 1, load | 1 << task, left_out, rest, most_idle))

                # Without it. The load is outdone if the task can be added in the end.
                left_out |= 1 << task
                if time <= idle:
                    idle = time - 1
                if idle < 0 or room - later_work > idle:
                    break
            else:
                if load and room <= idle:
                    yield load

    @cached_property
    def _ends(self) -> tuple[End, End]:
        """A task that the proof does not name is left out, but still passes the precedence on."""
        if len(self._ids) > MAX_TASKS_IN_STEPS:
            raise Damaged(f"it has steps over more than {MAX_TASKS_IN_STEPS:,} tasks, which is the limit")
        tasks, bits = self._tasks, {id: 1 << task for task, id in enumerate(self._ids)}
        before, after = dict.fromkeys(tasks, 0), dict.fromkeys(tasks, 0)
        in_order = TopologicalSorter({id: task.predecessors for id, task in tasks.items()}).static_order()
        arcs = [(earlier, later) for later in in_order for earlier in tasks[later].predecessors]
        for earlier, later in arcs:
            before[later] |= before[earlier] | bits.get(earlier, 0)
        for earlier, later in reversed(arcs):
            after[earlier] |= after[later] | bits.get(later, 0)
        sides = [[side[id] for id in self._ids] for side in (before, after)]
        return End(self.times, *sides), End(self.times, *reversed(sides))


class Candidate(NamedTuple):
    task: int
    time: int
    waits_for: int  # the candidates that a load must have, to have this one
    superiors: int
    later_work: int  # the time of the candidates after it
    later_sums: int  # bit s is set if some of those take s together; or 0, if that is not worked out


class End:
    """The tasks as seen from one end of the line. From there, task i waits for `nearer[i]`, and `further[i]` for it."""

    def __init__(self, times: list[int], nearer: list[int], further: list[int]) -> None:
        self._times, self._nearer, self._further = times, nearer, further

        def importance(task: int) -> tuple[int, int]:
            behind = members(further[task])
            return times[task] + sum(times[other] for other in behind), len(behind)

        # In this order a task comes after all that it waits for. A superior one is earlier, is no shorter, and is
        # waited for by all that wait for the other.
        self._order = sorted(range(len(times)), key=importance, reverse=True)
        self._superiors = [0] * len(times)
        for place, task in enumerate(self._order):
            for other in self._order[:place]:
                if times[other] >= times[task] and further[task] & further[other] == further[task]:
                    self._superiors[task] |= 1 << other

    def candidates(self, some: int, capacity: int) -> list[Candidate]:
        """Those of the tasks that fit a station together with all that they wait for, in order."""
        times, possible = self._times, some
        fitting: list[tuple[int, int]] = []
        for task in self._order:
            if possible >> task & 1:
                waits_for = self._nearer[task] & some
                waited = sum([times[other] for other, _ in fitting if waits_for >> other & 1]) if waits_for else 0
                if times[task] + waited <= capacity:
                    fitting.append((task, waits_for))
                else:
                    possible &= ~self._further[task]
        found, work, sums = [], 0, int(capacity < _MOST_SUMS)
        within = sums and (2 << capacity) - 1
        for task, waits_for in reversed(fitting):
            found.append(Candidate(task, times[task], waits_for, self._superiors[task], work, sums))
            work, sums = work + times[task], sums and (sums | sums << times[task]) & within
        return found[::-1]


def to_proof(data: bytes) -> Proof:
    if len(data) > MAX_BYTES or data.count(b"[") + data.count(b"{") > MAX_BRACKETS:
        raise Damaged(f"it is over the limit of {MAX_BYTES // 10**6} MB, or of {MAX_BRACKETS:,} lists and objects")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise Damaged(f"it is not JSON ({error})") from None
    if _field(document, "format", str) != FORMAT:
        raise Damaged(f"its format is not {FORMAT}")
    if (version := _field(document, "version", int)) != VERSION:
        raise Damaged(f"it is version {version}, and this checker knows only version {VERSION}")

    asked = _field(document, "question", dict)
    workers = _field(asked, "workers", int) if "workers" in asked else None
    cycle_time = _fraction(asked, "cycle_time") if "cycle_time" in asked else None
    question = Question(workers, cycle_time, _field(asked, "max_per_station", int))
    if (workers is None) == (cycle_time is None) or question.max_per_station > MAX_CREW:
        raise Damaged(f"its question needs either workers or a cycle time, and crews of at most {MAX_CREW:,}")
    ids = _field(document, "tasks", list)
    if any(type(id) is not str for id in ids) or len(set(ids)) < len(ids):
        raise Damaged("its tasks are not distinct texts")
    proof = Proof(question, _fraction(document, "bound"), ids, [], [])

    for number, entry in enumerate(_field(document, "weightings", list), 1):
        weights = _field(entry, "weights", list)
        if number > MAX_WEIGHTINGS:
            raise Damaged(f"it has over {MAX_WEIGHTINGS} weightings, which is the limit")
        if len(weights) != len(ids) or any(type(each) is not int or not 0 <= each <= MAX_NUMBER for each in weights):
            raise Damaged(f"weighting {number} does not have a whole number from 0 to {MAX_NUMBER:,} for each task")
        proof.weightings.append(Weighting(weights, _field(entry, "grain", int)))
    for number, entry in enumerate(_field(document, "steps", list), 1):
        end, texts = _field(entry, "end", str), _field(entry, "sets", list)
        sets = [int(text, 16) for text in texts if type(text) is str and _HEXADECIMAL.fullmatch(text)]
        if end not in ENDS or len(sets) < len(texts) or any(some.bit_length() > len(ids) for some in sets):
            raise Damaged(f"step {number} does not have an end of the line, and sets of the proof's tasks")
        proof.steps.append(Step(_field(entry, "workers", int), end, sets))
    return proof


def _field(entry: object, name: str, kind: type) -> Any:
    value: Any = entry.get(name) if isinstance(entry, dict) else None
    if type(value) is not kind or (isinstance(value, int) and not 1 <= value <= MAX_NUMBER):
        raise Damaged(f"the field {name!r} is missing, or is not what the format has there")
    return value


def _fraction(entry: object, name: str) -> Fraction:
    if not _FRACTION.fullmatch(text := _field(entry, name, str)):
        raise Damaged(f"the field {name!r} is not a whole number or a fraction, such as 167/3")
    return Fraction(text)


def to_tasks(data: bytes) -> dict[str, Task]:
    """Of an instance document. Its rules only forbid some lines, so a bound holds without them."""
    document = json.loads(data, parse_float=_to_number)
    if unknown := document.keys() - _INSTANCE_FIELDS:
        raise ValueError(f"this checker does not know what the field {min(unknown)!r} means for a line")
    demands = {model: Fraction(demand) for model, demand in document.get("models", {}).items()}
    tasks = {}
    for entry in document["tasks"]:
        if "times" in entry:  # the mean over the models
            work = sum((demands[model] * Fraction(time) for model, time in entry["times"].items()), Fraction(0))
            time = work / sum(demands.values())
        else:
            time = Fraction(entry["time"])
        tasks[str(entry["id"])] = Task(time, [str(id) for id in entry.get("predecessors", [])])
    TopologicalSorter({id: task.predecessors for id, task in tasks.items()}).prepare()  # which refuses a loop
    is_closed = all(id in tasks for task in tasks.values() for id in task.predecessors)
    if not is_closed or len(tasks) < len(document["tasks"]) or min(task.time for task in tasks.values()) < 0:
        raise ValueError("an id is repeated or unknown, or a time is negative")
    return tasks


def _to_number(text: str) -> Fraction:
    """A long float counts as the simple fraction that it stands for, such as a third, or else it gets six decimals."""
    if not re.fullmatch(r"[\d.]{1,40}(e[-+]?\d\d?)?", text, re.IGNORECASE):
        raise ValueError(f"the number {text[:40]} is out of range")
    number = Fraction(text)
    decimals = next(count for count in range(200) if 10**count % number.denominator == 0)
    if not decimals or (decimals <= 9 and number * 10**decimals < 10**15):
        return number
    noise = max(Fraction(1, 10**decimals), number * 2 / 10**15)
    for scale in (1, 10**3, 10**6):
        largest = math.isqrt(1 // (1000 * noise * scale))  # a denominator beyond it could match by chance
        nearest = (number * scale).limit_denominator(max(largest, 1)) / scale
        if largest and abs(nearest - number) < noise:
            if 10**9 % nearest.denominator or 10**6 % nearest.denominator == 0:  # noise adds no seventh decimal
                return nearest
            break
    return round(number, 6)


def main(arguments: list[str]) -> tuple[int, str]:
    """The exit status, and what to say."""
    if len(arguments) not in (2, 3) or not re.fullmatch("[0-9]{0,9}", "".join(arguments[2:])):
        return 2, f"Usage: python checker.py TASKS.json PROOF.json [SECONDS, by default {SECONDS}]"
    seconds = int("".join(arguments[2:]) or SECONDS)
    deadline = monotonic_ns() + seconds * 10**9

    def tick() -> None:
        if monotonic_ns() > deadline:
            raise Damaged(f"it was not checked within {seconds} s; give more seconds")

    try:
        tasks = to_tasks(Path(arguments[0]).read_bytes())
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        return 2, f"{arguments[0]} is not read: {error}. Save the tasks with `malbp inspect TASKS -o tasks.json`."
    try:
        with Path(arguments[1]).open("rb") as file:
            proof = to_proof(file.read(MAX_BYTES + 1))
        bound = check(tasks, proof.question, proof, tick)
    except (OSError, Damaged) as error:
        return 2, f"{arguments[1]} is refused: {error}."
    except DoesNotHold as error:
        return 1, f"{arguments[1]} does not hold: {error}."
    workers, cycle_time, most = proof.question
    limit = f"{workers} workers" if workers else f"a cycle time of {cycle_time}"
    better = f"a cycle time below {bound}" if workers else f"fewer than {bound} workers"
    return 0, f"The proof holds: no straight line with at most {limit}, and at most {most} a station, has {better}."


if __name__ == "__main__":
    status, sentence = main(sys.argv[1:])
    sys.stdout.buffer.write(f"{sentence}\n".encode(sys.stdout.encoding, "backslashreplace"))
    sys.exit(status)
