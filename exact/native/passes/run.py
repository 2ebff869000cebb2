"""Run one pass on a target, in slices, and say what it showed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exact.native.bounds.target import Target
from exact.native.loads.candidates import SUPERIORS, make_loads
from exact.native.passes import even_keys, layers, survey
from exact.native.state.admission import FEE, REFUSALS, Admission, make_admission
from exact.native.state.bits import ONE
from exact.native.state.frontier import make_frontier
from exact.native.state.memory import NO_LIMIT, PARENT, SET, USED, make_memory, widest
from exact.native.state.station_numbers import make_numbers, places_of, within_numbers
from exact.native.state.tasks import BOTH, FRONT, Tasks
from malbp.kernels.arrays import to_line
from malbp.kernels.callees import lowest
from malbp.kernels.jit import Floats, Ints, kernel, zero_ints
from malbp.reasoning.problem import Line

_SLICE = 200_000  # steps between two looks at the clock: a few milliseconds
_NO_SPREAD = np.zeros(0)


@dataclass(frozen=True)
class Beam:
    """How a pass searches. Without prices it is a survey, which ignores the stations' numbers and the stock."""

    ends: int
    width: int
    effort: int
    prices: Ints | None
    order: Ints
    allowance: float = math.inf  # of work
    spread: Floats | None = None  # if it looks for the most even line; see even_keys.py
    cost: int | None = None  # if it looks for the cheapest line below this; see `cost_of` in layers.py
    scarcity: Floats | None = None  # for each limit of the stock, the price of a machine in workers
    max_crossings: int | None = None  # on a U, of the stations that work on both legs
    crossing_price: float = 0.0  # in workers


@dataclass
class Outcome:
    work: int
    line: Line | None = None
    refuted: bool = False
    abandoned: bool = False
    depth: float = 0.0  # the share of the layers that it got through
    too_wide: float = 0.0  # the share that overflowed
    too_long: bool = False
    out_of_room: bool = False
    key: int = 0  # of the line
    refusals: Ints | None = None  # for each limit of the stock, the loads that it has ruled out

    @property
    def is_whole(self) -> bool:
        return not (self.abandoned or self.too_wide or self.too_long or self.out_of_room)


def run_pass(
    tasks: Tasks, target: Target, beam: Beam, pruning: int, budget: int, abandon: Callable[[], bool]
) -> Outcome:
    """`budget` is in bytes. `abandon` is asked between slices."""
    ends = BOTH if target.rules.is_u else beam.ends
    limits, opposite, row = target.view(ends)
    is_survey = beam.prices is None
    prices = limits.weights[row] if beam.prices is None else beam.prices
    places = places_of(target.problem)[beam.ends] if target.problem.is_numbered and not is_survey else None
    last_layer = target.workers
    reach = len(target.capacities) - 1
    counters = int(beam.max_crossings is not None)
    if places:
        last_layer = places.stations
        reach = 1
        counters += 2 + (beam.cost is not None)
    admission = None
    if target.rules.active:
        admission, prices = _with_stock(tasks, target, beam, prices)
        counters += admission.by_limit.shape[1]
    frontier = make_frontier(limits.weights, counters)
    width = min(beam.width, widest(len(frontier.state), reach, budget))
    sifts = bool(pruning & SUPERIORS) and target.problem.has_rules  # plain stations are too full for that to happen
    memory = make_memory(len(frontier.state), counters, last_layer, reach, width, budget, sifts)
    loads = make_loads(tasks, target.rules, prices, beam.order, target.capacities[-1], limits.models, pruning)
    if is_survey:
        notes = survey.make_survey(row, int(prices.sum()), last_layer)
    else:
        notes = survey.make_survey(survey.NONE, 0, last_layer)
    numbers = None
    if places:
        worker_price = _worker_price(tasks, target, prices) if beam.cost is None else 0
        numbers = make_numbers(places, target.max_moves, worker_price)
        tasks = within_numbers(tasks, numbers, beam.ends)
    spread = _NO_SPREAD
    at = zero_ints(layers.OUT_OF_ROOM + 1)
    if beam.spread is not None:
        goal = layers.MOST_EVEN
        spread = beam.spread
        at[layers.BEST_KEY] = even_keys.WORST_LINE
    elif beam.cost is not None:
        goal = layers.CHEAPEST
        at[layers.BEST_KEY] = beam.cost
    else:
        goal = layers.ANY
        at[layers.BEST_KEY] = NO_LIMIT
    parts = tasks, limits, frontier, loads, memory, notes
    crossings = -1, 0
    if beam.max_crossings is not None:
        crossings = beam.max_crossings, int(beam.crossing_price * _worker_price(tasks, target, prices))
    search = layers.Search(*parts, target.workers, last_layer, ends, beam.effort, goal, *crossings, spread, at)

    work = 0
    while not layers.advance(search, admission, numbers, work + _SLICE):
        work = int(at[layers.WORK])
        if abandon() or work > beam.allowance:
            return Outcome(work, abandoned=True)
    outcome = _to_outcome(search)
    if admission and beam.scarcity is not None:
        outcome.refusals = admission.by_limit[REFUSALS]
    if is_survey and not outcome.line:
        survey.learn(notes, int(at[layers.LAYER]), limits.held[row], opposite.carried[row])
        outcome.refuted |= bool(opposite.carried[row, target.workers] < notes.total)
    return outcome


def _with_stock(tasks: Tasks, target: Target, beam: Beam, prices: Ints) -> tuple[Admission, Ints]:
    """A task is worth more by the share of a machine that it keeps busy. So a state pays for its idle machines."""
    rules = target.rules
    if beam.prices is None or not len(target.stock):
        return make_admission(rules, tasks.original), prices
    if beam.scarcity is None:
        return make_admission(rules, tasks.original, target.stock), prices
    most = 2**57 / (1 + int(target.stock.sum()) + len(target.capacities) * len(prices))
    machine_prices = np.minimum(beam.scarcity * _worker_price(tasks, target, prices), most).astype(np.int64)
    admission = make_admission(rules, tasks.original, target.stock, machine_prices)
    fees = np.cumsum(np.append(0, np.append(admission.by_type[FEE], 0.0)[np.minimum(rules.tags, rules.machine_tags)]))
    shares = np.minimum(tasks.times / max(target.capacities[-1], 1), 1) * (len(target.capacities) - 1)
    return admission, prices + (np.diff(fees[rules.tags_from])[tasks.original] * shares).astype(np.int64)


def _worker_price(tasks: Tasks, target: Target, prices: Ints) -> int:
    """The price of as many tasks as one worker does. All the workers' together must fit a key."""
    busy_workers = round(int(tasks.times.sum()) * (len(target.capacities) - 1) / max(1, target.capacities[-1]))
    return min(int(prices.sum()) // max(1, busy_workers), 2**60 // target.workers)


def _to_outcome(search: layers.Search) -> Outcome:
    at = search.at.tolist()
    outcome = Outcome(at[layers.WORK], depth=at[layers.LAYER] / search.last_layer, key=at[layers.BEST_KEY])
    outcome.too_wide = at[layers.TOO_WIDE] / search.last_layer
    outcome.too_long = at[layers.TOO_LONG] > 0
    outcome.out_of_room = at[layers.OUT_OF_ROOM] > 0
    if at[layers.HAS_LINE]:
        station_of = zero_ints(len(search.tasks.times))
        crews = zero_ints(len(station_of))
        trace_back(search.tasks.original, search.memory.kept, station_of, crews)
        outcome.line = to_line(station_of, crews)
    outcome.refuted = outcome.is_whole and not outcome.line
    return outcome


@kernel
def trace_back(original: Ints, kept: Ints, station_of: Ints, crews: Ints) -> None:
    """Write out the line that ends at the last state, in the problem's numbering."""
    in_front = 0
    state = kept[-1]
    while state[PARENT] >= 0:
        parent = kept[state[PARENT]]
        in_front += state[USED] >> 1 > parent[USED] >> 1 and state[USED] & 1 == FRONT
        state = parent
    front, back = in_front - 1, in_front
    state = kept[-1]
    for task in range(len(original)):  # tasks of zero time may be left over, between the two ends
        station_of[task] = front if state[USED] & 1 == FRONT else back
    while state[PARENT] >= 0:
        parent = kept[state[PARENT]]
        crew = (state[USED] >> 1) - (parent[USED] >> 1)
        if crew:  # and so its number is not left unused
            if state[USED] & 1 == FRONT:
                station, front = front, front - 1
            else:
                station, back = back, back + 1
            crews[station] = crew
            for word in range((len(original) + 63) >> 6):
                added = state[SET + word] ^ parent[SET + word]
                while added:
                    bit = lowest(added)
                    added ^= ONE << bit
                    station_of[original[64 * word + bit]] = station
        state = parent
