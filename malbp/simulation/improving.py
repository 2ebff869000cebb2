"""Search for the line with the highest simulated output.

Lines are compared on one sample of the tasks' times, so that a small difference shows. Each round draws a new one, so
that no line lives on its luck. A simulation also tells which stations hold up the line, and work is moved off those.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from malbp.kernels.jit import Floats
from malbp.reasoning.figures import workers_of
from malbp.reasoning.problem import Line, Problem
from malbp.simulation.flow import CRITICAL, advance, last_left, make_flow
from malbp.simulation.reshaping import FrozenLine, Moments, even_out, frozen, rebuild, shift_worker
from malbp.simulation.sampling import draw_all, make_times, moments_of
from malbp.simulation.variation import Variation

_KEPT = 4  # lines that go on to the next round
_TRIES_A_ROUND = 40
_ROUNDS_WITHOUT_NEWS = 25  # end the search
_FIRST_PIECES, _MORE_PIECES, _MOST_PIECES = 2_000, 500, 30_000  # of a round's sample
_MOST_CELLS, _LEAST_PIECES = 10_000_000, 100
_CAUTION = 0.5  # deviations that count as load, without buffers
_WORTH_GUIDING = 1.015  # times the best cycle time
_LEAST_SHARE = 0.5  # of an even share, that each station is taken to have of the critical path


class _Trial(NamedTuple):
    cycle_time: float
    critical: Sequence[float]


def improve(
    problem: Problem,
    variation: Variation,
    blocks: Sequence[Sequence[int]],
    line: Line,
    buffer: int,
    seed: Sequence[int],
    goes_on: Callable[[], bool],
) -> Line:
    """The best line found, with the workers of the given one. `blocks` has the parts of each of the problem's tasks."""
    search = _Search(problem, variation, blocks, buffer, seed, goes_on)
    kept = [frozen(line)]
    leaders = set()
    idle = 0
    while goes_on() and idle < _ROUNDS_WITHOUT_NEWS:
        kept = search.round(kept)
        idle = idle + 1 if kept[0] in leaders else 0
        leaders.add(kept[0])
    return kept[0]


class _Search:
    def __init__(
        self,
        problem: Problem,
        variation: Variation,
        blocks: Sequence[Sequence[int]],
        buffer: int,
        seed: Sequence[int],
        goes_on: Callable[[], bool],
    ) -> None:
        self.problem = problem
        self.buffer = buffer
        self.goes_on = goes_on
        self.times = make_times(variation, blocks)
        self.generator = np.random.default_rng(seed)
        self.rng = Random(int(self.generator.integers(2**62)))
        self.moments = _to_moments(variation, blocks, _CAUTION / (1 + buffer))
        self.rounds = 0
        self.sample = np.zeros((0, 0))
        self.trials = dict[FrozenLine, _Trial]()
        self.station_samples: dict[tuple[int, ...], Floats] = {}

    def round(self, kept: list[FrozenLine]) -> list[FrozenLine]:
        """The best lines on a new sample, the best first."""
        count = len(self.problem.times)
        pieces = min(_FIRST_PIECES + _MORE_PIECES * self.rounds, _MOST_PIECES, max(_MOST_CELLS // count, _LEAST_PIECES))
        self.sample = np.empty((count, pieces))
        self.trials = {}
        self.station_samples = {}
        draw_all(self.times, self.generator, self.sample)
        kept = sorted(kept, key=self.cycle_time)
        self.guide(kept[0])
        for tried in range(_TRIES_A_ROUND):
            if not self.goes_on():
                break
            best = sorted(self.trials, key=self.cycle_time)[:_KEPT]
            parent = best[int(len(best) * self.rng.random() ** 3)]
            line = self.vary(parent, whole=self.rounds == 0 and tried % 2 == 0)
            if line and line not in self.trials and self.cycle_time(line) < _WORTH_GUIDING * self.cycle_time(best[0]):
                self.guide(line)
        self.rounds += 1
        return sorted(self.trials, key=self.cycle_time)[:_KEPT]

    def cycle_time(self, line: FrozenLine) -> float:
        if line not in self.trials:
            self.trials[line] = self.simulate(line)
        return self.trials[line].cycle_time

    def simulate(self, line: FrozenLine) -> _Trial:
        known = self.station_samples
        pieces = self.sample.shape[1]
        if len(known) * pieces > _MOST_CELLS:
            known.clear()
        for _, tasks in line:
            if tasks not in known:
                known[tasks] = self.sample[list(tasks)].sum(axis=0)
        sample = np.array([known[tasks] for _, tasks in line])
        crews = [crew for crew, _ in line]
        paces = (sample.mean(axis=1) / crews).tolist()
        flow = make_flow(crews, paces, paces.index(max(paces)), self.buffer, pieces)
        advance(flow, pieces // 5, self.times, self.generator, sample)  # the warm-up
        started = float(last_left(flow).mean())
        flow.totals[:] = 0
        advance(flow, pieces, self.times, self.generator, sample)
        cycle_time = (float(last_left(flow).mean()) - started) / pieces
        critical = flow.totals[CRITICAL] / (flow.totals[CRITICAL].sum() or 1)
        return _Trial(max(cycle_time, *paces), critical.tolist())

    def scale(self, line: FrozenLine) -> float:
        """By how much a station's pace must change for it to hold up the line far more often, or less."""
        cycle_time = self.cycle_time(line)
        lost = cycle_time - max(sum(self.moments.means[task] for task in tasks) / crew for crew, tasks in line)
        return max(lost, 0.03 * cycle_time, 1e-300) * self.rng.uniform(0.2, 0.8)

    def guide(self, line: FrozenLine) -> None:
        """Move work off the stations that hold up the line, for as long as that helps."""
        while self.goes_on():
            scale = self.scale(line)
            least = _LEAST_SHARE / len(line)
            aims = [
                self.moments.pace(crew, tasks) - scale * math.log(share + least)
                for (crew, tasks), share in zip(line, self.trials[line].critical, strict=True)
            ]
            better = even_out(self.problem, self.moments, line, aims, scale, range(len(line)), self.goes_on)
            if better in self.trials or self.cycle_time(better) >= self.cycle_time(line):
                return
            line = better

    def vary(self, line: FrozenLine, whole: bool) -> FrozenLine | None:
        """Another line nearby, or a `whole` new one with few stations: large crews absorb variation."""
        rng = self.rng
        count = len(line)
        if whole:
            part = range(count)
            stations = -(-workers_of(line) // self.problem.max_per_station)
            varied = rebuild(self.problem, self.moments, line, part, stations + rng.choice([0, 0, 0, 1, 2]), rng)
        elif rng.random() < 0.15:
            giver = rng.randrange(count)
            taker = rng.choices(range(count), [share + 1e-9 for share in self.trials[line].critical])[0]
            varied = shift_worker(self.problem, line, giver, taker)
            part = range(min(giver, taker), max(giver, taker) + 1)
        else:
            size = min(count, 1 + int(1 + rng.expovariate(0.5)) if rng.random() < 0.9 else rng.randint(1, count))
            first = rng.randint(0, count - size)
            part = range(first, first + size)
            varied = rebuild(self.problem, self.moments, line, part, size + rng.choice([-1, -1, 0, 0, 1]), rng)
        if varied is None:
            return None
        # The other stations keep their pace unless they must give way, and the new ones aim at that of the old.
        paces = [self.moments.pace(*station) for station in line]
        changed = range(part.start, part.stop + len(varied) - count)
        usual = sum(paces[part.start : part.stop]) / len(part)
        aims = [*paces[: part.start], *[usual] * len(changed), *paces[part.stop :]]
        return even_out(self.problem, self.moments, varied, aims, self.scale(line), changed, self.goes_on)


def _to_moments(variation: Variation, blocks: Sequence[Sequence[int]], caution: float) -> Moments:
    """A piece's model moves all its tasks at once. The two main ways in which it does are kept, as a complex number."""
    means, own, between_models = moments_of(variation, blocks)
    _, sizes, ways = np.linalg.svd(between_models, full_matrices=False)
    by_model = sum(
        (unit * size * way for unit, size, way in zip((1, 1j), sizes, ways, strict=False)),
        np.zeros(len(blocks), complex),
    )
    return Moments(means.tolist(), own.tolist(), by_model.tolist(), caution)
