"""hGA as a solver: its options, and the loop that drives the kernels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta, Struct

from heuristics.hga.decoding import decode_one, decoder_for, to_line
from heuristics.hga.evolution import Breeding, evolve, make_population
from heuristics.hga.own_operators import Change, Crossover, Operators, breed
from malbp import Problem, Run, Skip, Solver
from malbp.kernels import waiting
from malbp.kernels.arrays import to_graph
from malbp.kernels.jit import zero_ints
from malbp.reasoning.bounds import common_bound
from malbp.reasoning.problem import Line

_Rate = Annotated[float, Meta(ge=0, le=1)]

# Tasks and crews to decode between two looks at the clock: a few milliseconds.
_SLICE = 100_000
_PATIENCE = 200  # generations without a better individual, after which a run to the time limit starts afresh


class Options(Struct, frozen=True):
    """The rates, the tournament and the elite are the paper's."""

    population: Annotated[int, Meta(ge=2, le=10**7)] = 50
    generations: Annotated[int, Meta(ge=0, le=10**10)] | None = 200  # None runs to the time limit
    crossover_rate: _Rate = 0.8
    mutation_rate: _Rate = 0.2
    tournament_size: Annotated[int, Meta(ge=1, le=10**4)] = 2
    elites: Annotated[int, Meta(ge=0, le=10**4)] = 1
    precision: Annotated[float, Meta(gt=0, le=1e15)] | None = None
    decoder: Literal["bisection", "optimal"] = "bisection"

    def __post_init__(self) -> None:
        if self.elites >= self.population:
            raise ValueError("there must be fewer elites than the population")


def solve(problem: Problem, run: Run, own: Operators | None = None) -> None:
    if problem.workers is None:
        raise Skip("hGA minimises the cycle time for a given workforce; give workers, or use an exact solver")
    needed = 16 * run.options.population * len(problem.times)
    from malbp.basics import memory  # and so psutil, which those who only borrow an operator need not import

    if needed > memory.allowance(run.memory_limit):
        raise Skip(f"the population needs {needed / 1e9:.1f} GB of memory, too much; make it smaller")
    run.threads_used = 1
    bound, basis = common_bound(problem)
    run.offer_bound(bound, basis)
    with waiting.needing(["hga"], run.should_stop):
        for line, evaluations in improvements(problem, run.options, run.seed, run.start, own):
            run.statistics["evaluations"] = evaluations
            if line:
                run.offer_line(line)
            if run.should_stop() or (line and _is_perfect(problem, line, bound)):
                return
    run.stopped_by = "own rule"


def _is_perfect(problem: Problem, line: Line, bound: Fraction) -> bool:
    """Each station's pace is the bound, so no line is faster or more even."""
    return all(problem.load(tasks) == crew * bound for crew, tasks in line)


def improvements(
    problem: Problem, options: Options, seed: int, start: Line | None = None, own: Operators | None = None
) -> Iterator[tuple[Line | None, int]]:
    """Run hGA. Yields each better line, or None after a slice of work that found none, and the evaluations so far."""
    rng = np.random.default_rng(seed)
    best_fitness = -math.inf
    earlier = 0  # the evaluations of the populations that have stalled
    while True:
        for line, fitness, evaluations in _evolution(problem, options, rng, start, own):
            yield line if fitness > best_fitness else None, earlier + evaluations
            best_fitness = max(best_fitness, fitness)
        if options.generations is not None:
            return
        earlier += evaluations
        start = None


def _evolution(
    problem: Problem, options: Options, rng: np.random.Generator, start: Line | None, own: Operators | None
) -> Iterator[tuple[Line | None, float, int]]:
    """One population, for its generations or until it stalls. Yields a better line, the fitness and the evaluations."""
    assert problem.workers is not None
    tasks = len(problem.times)
    most = problem.max_per_station
    size = options.population
    graph = to_graph(problem)
    decoder = decoder_for(problem, options.precision, options.decoder == "optimal")
    rates = options.crossover_rate, options.mutation_rate
    breeding = Breeding(*rates, options.tournament_size, options.elites, given=int(bool(start)))
    population = make_population(size, tasks)
    if start:
        population.sequences[0, 0] = [task for _, members in start for task in sorted(members)]

    born = 0
    last = size * (1 + (_PATIENCE if options.generations is None else options.generations))
    step = 1 + _SLICE // (tasks + problem.workers * most)
    while born < last:
        until = min(born + step, last)
        if own:
            bred = breed(problem, own, breeding, population, rng, born)
            breeding = breeding._replace(given=max(breeding.given, born + bred))
            until = born + 1
        born, stations = evolve(graph, decoder, breeding, population, rng, born, until)
        line = to_line(population.best, decoder, stations) if stations else None
        if stations and options.generations is None:
            last = size * (born // size + 1 + _PATIENCE)
        elites = options.elites * ((born - 1) // size)  # they are not evaluated again
        yield line, float(population.best_fitness[0]), int(born - elites)


def rehearse() -> None:
    pair = Problem((1, 2), ((), (0,)), ((1,), ()), 2, None, 2, Fraction(1))
    list(improvements(pair, Options(population=2, generations=1), 0))
    decode_one(to_graph(pair).times, zero_ints(2), decoder_for(pair, None, False))


SOLVER = Solver(
    solve, summary="the genetic algorithm of Qian (2022)", options=Options, warm_up=partial(waiting.load, "hga")
)


def solver(
    crossover: Crossover | None = None, mutation: Change | None = None, improve: Change | None = None, **options: Any
) -> Solver:
    """hGA with your functions in the place of the paper's operators, and with any of its `options`.

    `crossover(problem, first, second, rng)`, `mutation(problem, sequence, rng)` and `improve(problem, sequence, rng)`
    each return a sequence. `improve` gets every child, after any mutation.
    """
    own = Operators(crossover, mutation, improve)
    return SOLVER.variant("hga", own._asdict(), solve=partial(solve, own=own if any(own) else None), chosen=options)
