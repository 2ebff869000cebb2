"""Seeded random lines of any size."""

from __future__ import annotations

import random

import malbp


def generate(tasks: int, seed: int = 0, reach: int = 50, longest: int = 100) -> malbp.Instance:
    """Times are uniform from 1 to `longest`. A task has one to three predecessors among the `reach` before it."""
    rng = random.Random(seed)
    return malbp.Instance(
        malbp.Task(
            task,
            rng.randint(1, longest),
            rng.choices(range(max(0, task - reach), task), k=rng.randint(1, 3)) if task else (),
        )
        for task in range(tasks)
    )
