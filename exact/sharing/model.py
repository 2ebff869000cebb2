"""Is there a line for a goal? x[p, i] are the twentieths that person p does of task i, and h[p, g] says that p holds
the tag g. The model is kept as rows of whole numbers, which any back end can take.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from exact.sharing.goals import Goal, Load, Row, Sharing
from malbp.basics.times import common_step
from malbp.kernels.jit import Ints
from malbp.schema.portions import PARTS

_MARGIN_STEPS = 1000


class Model:
    """Each variable is a whole number from 0 to its entry in `tops`. Each row has its terms, any least, and its most.

    Times are rounded down to at most `largest` steps. So what is infeasible here is so exactly, but a solution may have
    a load that is a trace too high. Such `overloads`, from earlier models, are ruled out.
    """

    def __init__(self, sharing: Sharing, goal: Goal, largest: int, overloads: Iterable[Load]) -> None:
        self.sharing, self.goal, self.largest = sharing, goal, largest
        self.tops: list[int] = []
        self.rows: list[tuple[dict[int, int], int | None, int]] = []
        self.x: dict[tuple[int, int], int] = {}
        self.h = defaultdict[tuple[int, int], int](self._variable)
        self._margin = self._variable(int(goal.margin * _MARGIN_STEPS))
        for person, rows in enumerate(sharing.rows):
            self._one_person(person, [self._in_steps(row) for row in rows if row])
        self._all_is_done()
        self._limits_on_tags()
        for load, person, parts in overloads:
            if not goal.allows(load) and all((person, task) in self.x for task in parts):
                self._less_of_one(person, parts)
        self.objective = {held: goal.weights[tag] for (_, tag), held in self.h.items() if tag in goal.weights}
        if goal.margin:
            self.objective[self._margin] = -1

    def _variable(self, top: int = 1) -> int:
        self.tops.append(top)
        return len(self.tops) - 1

    def _at_most(self, terms: dict[int, int], most: int) -> None:
        self.rows.append((terms, None, most))

    def _in_steps(self, row: Row) -> tuple[dict[int, int], int]:
        """Its times, and the most that they may add up to."""
        step = max(common_step(row.values()), max(row.values()) / self.largest)
        if self.goal.margin:  # which needs fine steps
            step /= max(1, self.largest * step // (10 * max(row.values()) or 1))
        times = {task: time // step for task, time in row.items()}
        room = PARTS * self.goal.cycle_time / step
        return times, min(math.ceil(room) - 1 if self.goal.is_strict else math.floor(room), PARTS * sum(times.values()))

    def _one_person(self, person: int, rows: Sequence[tuple[dict[int, int], int]]) -> None:
        shop, limits = self.sharing.shop, self.goal.limits
        tagged = defaultdict[int, list[int]](list)
        for task in self.sharing.rows[person][0]:
            top = min([PARTS, *(room // times[task] for times, room in rows if times.get(task))])
            if top < 1:
                continue
            x = self.x[person, task] = self._variable(top)
            self._at_most({x: 1, self.h[person, task]: -top}, 0)
            for tag in map(int, shop.tags[person, task, 1:]):
                is_a_limited_type = shop.is_a_type[tag] and shop.most_types < self.goal.tasks_each
                if limits[tag] < len(shop.times) or tag in self.goal.weights or is_a_limited_type:
                    self._at_most({self.h[person, task]: 1, self.h[person, tag]: -1}, 0)
                    tagged[tag].append(task)
        tasks = [task for task in self.sharing.rows[person][0] if (person, task) in self.x]
        self._at_most({self.h[person, task]: 1 for task in tasks}, self.goal.tasks_each)
        self._at_most({self.h[person, tag]: 1 for tag in tagged if shop.is_a_type[tag]}, shop.most_types)
        for times, room in rows:
            load = {self.x[person, task]: times[task] for task in tasks if task in times}
            self._at_most(load | {self._margin: max(room, 0) // _MARGIN_STEPS}, room)
            for tag, own in tagged.items():  # which the others imply, but only in whole numbers
                load = {self.x[person, task]: times[task] for task in own if task in times}
                if len(load) > 1:
                    self._at_most(load | {self.h[person, tag]: -room}, 0)

    def _all_is_done(self) -> None:
        doing: list[dict[int, int]] = [{} for _ in self.sharing.problem.times]
        for (_, task), x in self.x.items():
            doing[task][x] = 1
        self.rows += [(terms, PARTS, PARTS) for terms in doing]

    def _limits_on_tags(self) -> None:
        holding = defaultdict[int, dict[int, int]](dict)
        for (_, tag), held in self.h.items():
            holding[tag][held] = 1
        for tag, terms in holding.items():
            self._at_most(terms, int(self.goal.limits[tag]))

    def _less_of_one(self, person: int, parts: Mapping[int, int]) -> None:
        less = {task: self._variable() for task in parts}
        self._at_most(dict.fromkeys(less.values(), -1), -1)
        for task, count in parts.items():
            self._at_most({self.x[person, task]: 1, less[task]: PARTS}, PARTS + count - 1)

    def parts(self, value: Callable[[int], float]) -> Ints:
        found = np.zeros(self.sharing.shop.times.shape, np.int64)
        for pair, x in self.x.items():
            found[pair] = round(value(x))
        return found
