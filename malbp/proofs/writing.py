"""Find the steps that the checker will ask for, and write a proof out.

The checker's own rule says which cases a step leaves open, and each of those gets a step in turn. So all that is chosen
here is the end of the line to look at. A poor choice costs time, and never soundness.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from malbp.proofs import checker
from malbp.proofs.checker import Claim, Proof, Question, Step, Task, Weighting

_SAMPLE = 4  # sets of a step that are tried from both ends
_FIRST_TRIAL, _LONGER_TRIAL = 300, 4  # ticks for that, and the factor on them while neither end gets through
_TICKS_A_CASE = 10
_MOST_BYTES = checker.MAX_BYTES * 9 // 10  # for the sets


class _TrialIsOver(Exception):
    pass


class Attempt:
    """To prove one bound. `tick` is called all the while, and may raise to end it."""

    def __init__(
        self, tasks: Mapping[str, Task], ids: list[str], question: Question, bound: Fraction, tick: Callable[[], object]
    ) -> None:
        self._outer_tick = tick
        self._ticks = 0
        self._last_tick = -1
        self._claim = Claim(tasks, ids, question, bound, self._tick)
        self._proof = Proof(question, bound, ids, [], [])

    def by_weight(self, weightings: Sequence[Weighting] = ()) -> Proof | None:
        """With the times, or else with the first of these that is enough. All stay, to help `by_steps`."""
        claim = self._claim
        if claim.is_evident(claim.all_tasks, claim.workers):
            return self._proof
        for weighting in weightings:
            claim.add_weighting(weighting)
            self._proof.weightings.append(weighting)
            if claim.is_evident(claim.all_tasks, claim.workers):
                return self._proof._replace(weightings=[weighting])
        return None

    def by_steps(self) -> Proof | None:
        """None if there is a better line, or if the proof would be too large."""
        claim = self._claim
        steps = list[Step]()
        count = len(self._proof.tasks)
        if count > checker.MAX_TASKS_IN_STEPS:
            return None
        most_sets = _MOST_BYTES // (count // 4 + 4)
        too_few = {claim.all_tasks: claim.workers}
        waiting = defaultdict[int, list[int]](list, {claim.workers: [claim.all_tasks]})
        while waiting:
            workers = max(waiting)
            if not (sets := [some for some in waiting.pop(workers) if too_few[some] == workers]):
                continue
            steps.append(step := Step(workers, self._cheaper_end(sets, workers), sets))
            for some in sets:
                for rest, others in claim.open_cases(some, workers, step.end):
                    if not rest or len(too_few) > most_sets:
                        return None
                    if too_few.get(rest, 0) < others:
                        too_few[rest] = others
                        waiting[others].append(rest)
        return self._proof._replace(steps=steps)

    def _cheaper_end(self, sets: list[int], workers: int) -> str:
        """One end for all the sets, so that the cases which they leave are often the same."""
        sample = sets[:: 1 + len(sets) // (_SAMPLE + 1)]
        allowed = _FIRST_TRIAL
        costs: dict[str, int] = {}
        while not costs:
            for end in checker.ENDS:
                start = self._ticks
                self._last_tick = self._ticks + allowed
                with suppress(_TrialIsOver):
                    cases = sum(1 for some in sample for _ in self._claim.open_cases(some, workers, end))
                    costs[end] = self._ticks - start + _TICKS_A_CASE * cases
            allowed *= _LONGER_TRIAL
        self._last_tick = -1
        return min(costs, key=costs.__getitem__)

    def _tick(self) -> None:
        self._outer_tick()
        self._ticks += 1
        if self._ticks == self._last_tick:
            raise _TrialIsOver


def to_bytes(proof: Proof) -> bytes:
    """JSON, with a line for each weighting and each step."""
    workers, cycle_time, most = proof.question
    asked = {"workers": workers} if workers else {"cycle_time": str(cycle_time)}
    head = {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "question": asked | {"max_per_station": most},
        "bound": str(proof.bound),
        "tasks": proof.tasks,
    }
    lists = {
        "weightings": [{"grain": grain, "weights": weights} for weights, grain in proof.weightings],
        "steps": [step._asdict() | {"sets": [f"{some:x}" for some in step.sets]} for step in proof.steps],
    }
    fields = [f'"{name}": {json.dumps(value)}' for name, value in head.items()]
    for name, entries in lists.items():
        lines = ",".join(f"\n  {json.dumps(entry, separators=(',', ':'))}" for entry in entries)
        fields.append(f'"{name}": [{lines}]')
    return ("{" + ",\n ".join(fields) + "}\n").encode()
