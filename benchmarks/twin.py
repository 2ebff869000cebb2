"""The simulator's model in plain SimPy, with a process for each worker. It shares no code with the simulator."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import simpy

import malbp


class Measured(NamedTuple):
    cycle_time: float
    shares: list[dict[str, float]]  # of each station


def simulate(plan: malbp.Result, cv: float, buffer: int, pieces: int, seed: int = 0) -> Measured:
    """Gamma-distributed times. The first fifth of the pieces is the warm-up."""
    env, rng, instance = simpy.Environment(), random.Random(seed), plan.instance
    models, demands = list(instance.models) or [None], [float(d) for d in instance.models.values()] or [1]
    means = {task.id: {m: float(task.times[m] if m else task.time) for m in models} for task in instance.tasks}
    waiting = [simpy.Store(env) for _ in plan.stations]
    # A piece needs a place before it may go on: one in the buffer, or the hands of a free worker.
    places = [simpy.Container(env, init=buffer) for _ in plan.stations]
    spent = [dict.fromkeys(("busy", "blocked", "starved"), 0.0) for _ in plan.stations]
    finished, done = [], env.event()

    def worker(at: int) -> Iterator[Any]:
        while True:
            free = env.now
            if at:
                places[at].put(1)
            model = (yield waiting[at].get()) if at else rng.choices(models, demands)[0]
            started, own = env.now, (means[task][model] for task in plan.stations[at].tasks)
            yield env.timeout(sum(rng.gammavariate(cv**-2, mean * cv**2) if cv else mean for mean in own if mean))
            ready = env.now
            if at + 1 < len(plan.stations):
                yield places[at + 1].get(1)
                waiting[at + 1].put(model)
            else:
                finished.append(env.now)
                if len(finished) == pieces:
                    done.succeed()
            if len(finished) > pieces // 5:
                for kind, time in (
                    ("starved", started - free),
                    ("busy", ready - started),
                    ("blocked", env.now - ready),
                ):
                    spent[at][kind] += time

    for at, station in enumerate(plan.stations):
        for _ in range(station.workers):
            env.process(worker(at))
    env.run(done)
    kept = finished[pieces // 5 : pieces]
    shares = [{kind: time / sum(own.values()) for kind, time in own.items()} for own in spent]
    return Measured((kept[-1] - kept[0]) / (len(kept) - 1), shares)
