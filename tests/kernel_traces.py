"""Print all that the kernels do on fixed cases, as JSON, with the kernels that Python itself ran."""

import json
import random
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
from changed_lines import changed_case
from lines import random_case, random_mixed_case, random_ruled_case, with_machine_time
from numbered_lines import with_stock
from people_lines import people_case, with_people
from shared_lines import shared_case
from u_lines import u_case

from exact.native.bounds import patterns
from exact.native.bounds.target import Target
from exact.native.bounds.weightings import make_limits
from exact.native.improve.evenness import most_even
from exact.native.improve.repairs import make_draft
from exact.native.passes.prices import first_scarcity, make_order, make_prices
from exact.native.passes.run import Beam, run_pass
from exact.native.people import passes
from exact.native.people.covering import Covering
from exact.native.people.pace_limit import make_pace_limit
from exact.native.state.tasks import BACK, BOTH, FRONT, tasks_of
from exact.sharing.goals import Sharing
from heuristics import auction, drafts
from heuristics.hga import decode
from heuristics.hga import solving as hga
from malbp.kernels.arrays import to_rules
from malbp.reasoning.bounds import common_bound
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.figures import cycle_time_of
from malbp.reasoning.posing import pose
from malbp.reasoning.problem import all_work
from malbp.schema.asking import ask
from malbp.simulation import flow, sampling
from malbp.simulation.variation import Variation


def problems(count, tasks, make=random_case):
    for seed in range(count):
        instance, question = make(seed, tasks)
        if instance.total_time and not infeasibility(instance, ask(instance, question)):
            yield pose(instance, ask(instance, question))


def traces():
    for seed, problem in enumerate(problems(30, 14)):
        if problem.workers:
            options = hga.Options(
                population=5, generations=6, elites=seed % 3, decoder=("bisection", "optimal")[seed % 2]
            )
            yield list(hga.improvements(problem, options, seed))
            yield decode(problem, range(len(problem.times)))
    for seed, problem in enumerate(
        [
            *problems(16, 11),
            *problems(3, 140),
            *problems(24, 11, random_ruled_case),
            *problems(8, 9, random_mixed_case),
            *problems(16, 11, lambda seed, tasks: with_stock(random_case(seed, tasks), seed)),
        ]
    ):
        yield from native_passes(problem, seed)
    for seed, problem in enumerate(problems(24, 10, u_case)):
        yield from passes_on_a_u(problem, seed)
    limits = make_limits(np.array([[900, 800, 701] * 40]), [crew * 31 // 7 for crew in range(1001)], 2100, False)[0]
    yield limits.carried.tolist()
    yield from simulations()
    staffed = [*problems(24, 8, people_case), *problems(12, 8, stocked_people), *problems(16, 7, least_change)]
    for seed, problem in enumerate([*staffed, *problems(12, 7, people_at_machines)]):
        yield from people_passes(problem, seed)
    for seed, problem in enumerate(problems(16, 6, shared_case)):
        yield from auctions(problem, seed)


def auctions(problem, seed):
    sharing, rng = Sharing(problem), np.random.default_rng(seed)
    market = auction.empty_market(sharing.shop, 2.5)
    for time in (all_work(problem) / share for share in (1, 2, 3)):
        is_done = auction.auction(sharing.shop, market, time, sharing.limits, 2 + seed % 3, 40, rng)
        yield is_done, market.parts.tolist(), market.holders.tolist(), market.prices.tolist()
        auction.restart(sharing.shop, market, market.parts // 2)


def simulations():
    """Rounded, since the compiled `exp` may differ in its last digit."""
    means, deviations = [[3, 5, 0, 8, 2], [4, 1, 6, 8, 9]], [[1, 9, 0, 0, 1], [1, 2, 3, 0, 1]]
    for seed in range(6):
        rng, crews = np.random.default_rng(seed), [1 + seed, 1, 3]
        variation = Variation([0.7, 0.3], means, deviations, [[], [], [], [], [0.5, 1.5]], seed % 2 == 1)
        if seed % 3:
            variation = replace(variation, machines=[(0, 4.0, 1), (0, 0.0, 1), (1, 9.0, 2), (2, 1.0, 1), (3, 7.0, 1)])
        times, sample = sampling.make_times(variation, [[0, 1], [2], [3, 4]]), np.zeros((3, 50 * (seed % 3)))
        sampling.draw_all(times, rng, sample)
        state = flow.make_flow(crews, [8 / crews[0], 9, 4], seed % 3, seed // 2, 40, seed > 3)
        for rounds in (40, 1, 25):
            flow.advance(state, rounds, times, rng, sample)
            yield state.totals.round(7).tolist(), state.left.round(7).tolist(), state.at.tolist()
        own = sampling.make_times(variation, [[0, 1], [2], [3], [4], [0], [1, 4]])
        state = flow.make_flow([2, 4], [3, 2], seed % 2, seed // 2, 40, named=True)
        flow.advance(state, 40, own, rng, np.zeros((0, 0)))
        yield state.left.round(7).tolist(), state.pieces.tolist(), state.idle.tolist()


def least_change(seed, tasks):
    instance, question = changed_case(seed, tasks, people=True)
    return instance, question | {"least_change": True, "workers": 4, "cycle_time": 1 + int(instance.total_time) % 10**6}


def stocked_people(seed, tasks):
    return with_people(with_stock(random_case(seed, tasks), seed), seed, most_people=6)


def people_at_machines(seed, tasks):
    return with_people(with_machine_time(random_case(seed, tasks), seed), seed)


class InTurns:
    """In the place of `Errands`: the two lanes of a pass take its parts in turn."""

    def run(self, work, parts):
        return all(work(turn % 2, part) for turn, part in enumerate(reversed(parts), 1))


def people_passes(problem, seed):
    """The second goal is the first line's own cycle time, which makes near ties."""
    limit = Fraction(all_work(problem) + 1, 1 + seed % 3)
    moves = seed % 4 if problem.homes else problem.max_moves
    for a_tie_fits in (True, False):
        goal = passes.Goal(limit, a_tie_fits, len(problem.people), moves, 1 + seed % 3 if problem.known else None)
        beam = passes.Beam(seed % 2 == 1, 1 + seed % 3, 1000, 0.02)
        errands = None if a_tie_fits else InTurns()
        pace_limits = [make_pace_limit(problem, limit, a_tie_fits) for _ in range(2 if errands else 1)]
        programme = Covering(problem, goal, True, None)
        yield [programme.improve(bool) for _ in range(seed % 4)], programme.work
        outcome = passes.run_pass(problem, goal, pace_limits, beam, bool, errands, lambda p=programme: p.duals)
        yield outcome.work, outcome.is_whole, [(crew.people, tasks) for crew, tasks in outcome.line or ()]
        limit = (outcome.line and cycle_time_of(problem, outcome.line)) or limit


def native_passes(problem, seed):
    rng = random.Random(seed)
    tasks = tasks_of(problem, True)
    yield [array.tolist() for array in tasks]
    bound = common_bound(problem)[0]
    for value in (bound, bound * (2 if problem.has_rules else Fraction(9, 8)) if problem.workers else bound + 1):
        target = Target(problem, value, tasks)
        duals = target.solve_programme(lambda: True)
        for ends, surveys in ((FRONT, True), (BACK, True), (FRONT, False), (BOTH, False)):
            prices = None if surveys else make_prices(tasks, tasks.times, 50.0, ends, duals, rng)
            beam = Beam(
                ends,
                1 + seed % 3,
                16 + 40 * (seed % 4),
                prices,
                make_order(tasks, prices, rng),
                scarcity=first_scarcity(len(problem.stock)),
            )
            outcome = run_pass(tasks, target, beam, 31, 10**7, bool)
            yield outcome.work, outcome.refuted, outcome.too_wide, [a.tolist() for a in target.view(ends)[1][:-1]]
        if len(tasks.times) < 20 and seed % 3 == 0:
            wide = Beam(FRONT, 64, 500, None, make_order(tasks, None, None))
            for beam in (wide, replace(wide, prices=tasks.times)):
                yield run_pass(tasks, target, beam, 63, 10**7, bool).work
        yield from pattern_prices(problem, tasks, target, seed)
        yield from numbered_passes(problem, value, seed)
        if outcome.line:
            yield outcome.line
            yield most_even(problem, tasks, outcome.line, seed, 0.05)
            if problem.has_rules:
                yield from mended(problem, outcome.line, [load * 7 // 8 for load in target.capacities], seed)


def passes_on_a_u(problem, seed):
    tasks = tasks_of(problem, True)
    bound = common_bound(problem)[0]
    target = Target(problem, bound * Fraction(5, 4) if problem.workers else bound + 1, tasks)
    for crossings in (None, seed % 3):
        beam = Beam(BOTH, 64 if seed % 4 else 2, 60, tasks.times, make_order(tasks, None, None))
        outcome = run_pass(tasks, target, replace(beam, max_crossings=crossings, crossing_price=0.1), 59, 10**7, bool)
        yield outcome.work, outcome.refuted, outcome.line
    if outcome.line:
        yield most_even(problem, tasks, outcome.line, seed, 0.05)


def mended(problem, start, capacities, seed):
    draft = make_draft(problem, start)
    draft.at[drafts.SPARE_WORKERS] = seed % 3 - 1
    left = drafts.mend(draft, np.array(capacities), np.random.default_rng(seed), 6)
    yield left, draft.station_of.tolist(), draft.crews.tolist(), draft.weights.tolist(), draft.at.tolist()


def numbered_passes(problem, value, seed):
    count = len(problem.times)
    if count < 20:
        ranges = tuple((1 + (task == count - 1), 2 if task == 0 else 5) for task in range(count))
        today = tuple((1 + 5 * task // count,) for task in range(count))
        problem = replace(
            problem, max_stations=5, stations=ranges, today=today if seed % 2 else (), max_moves=3 if seed % 2 else None
        )
        problem = replace(problem, new_stations=int(seed % 4 == 3))
        tasks, side = tasks_of(problem, not seed % 2), seed // 2 % 2
        beam = Beam(side, 3, 50, tasks.times + 1, make_order(tasks, None, None))
        target = Target(problem, value, tasks)
        outcome = run_pass(tasks, target, beam, 27, 10**7, bool)
        yield outcome.work, outcome.refuted, outcome.line
        if seed % 4 == 1:
            problem = replace(problem, crews_today=(1, 2, 1, 1, 2))
            target = Target(problem, value, tasks)
            yield run_pass(tasks, target, replace(beam, cost=2**60), 9, 10**7, bool).key
            yield from mended(problem, None, target.capacities, seed)


def pattern_prices(problem, tasks, target, seed):
    rules, capacities = to_rules(problem), target.capacities
    if len(tasks.times) < 20 and seed % 2:
        pricing = patterns.make_pricing(tasks, rules, patterns.make_spans(tasks, rules, capacities[-1]), capacities)
        work = patterns.price(pricing, np.random.default_rng(seed).integers(0, 9, len(tasks.times)), 2)
        yield work, pricing.spans.tolist(), pricing.held.tolist(), pricing.found.tolist()


if __name__ == "__main__":
    called = set()
    if "--profile" in sys.argv:
        sys.setprofile(lambda frame, event, _: event == "call" and called.add(frame.f_code))
    found = list(traces())
    sys.setprofile(None)
    json.dump(
        {"traces": found, "called": [[code.co_filename, code.co_name] for code in called]}, sys.stdout, default=str
    )
