"""Whole commands with a time limit of 4 s, with each feature at ten times its usual size. It needs Linux."""

from __future__ import annotations

import json
import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from common import print_table
from limits import run_command
from people import sewing_line

import malbp

_TASKS = 3000


def _with_people(line: malbp.Instance, count: int) -> malbp.Instance:
    rng = random.Random(0)
    ids = [task.id for task in line.tasks]
    efficiencies = [Fraction(rng.randrange(60, 125, 5), 100) for _ in range(count)]
    people = [malbp.Person(f"P{at}", own, cannot=rng.sample(ids, 30)) for at, own in enumerate(efficiencies)]
    return replace(line, people=people)


def _lines() -> dict[str, malbp.Instance]:
    rng = random.Random(0)
    plain = malbp.generate(_TASKS)
    ids = [task.id for task in plain.tasks]
    models = {f"V{at}": 1 + at % 5 for at in range(30)}
    mixed = [
        malbp.Task(task.id, None, task.predecessors, times={name: task.time + rng.randrange(40) for name in models})
        for task in plain.tasks
    ]
    typed = replace(plain, tasks=[replace(task, machine=f"M{rng.randrange(40)}") for task in plain.tasks])
    unattended = [replace(task, machine_time=rng.randrange(900) * (at % 5 == 0)) for at, task in enumerate(plain.tasks)]
    together = [(task.predecessors[-1], task.id) for task in plain.tasks[50::60] if task.predecessors]
    apart = [rng.sample(ids, 2) for _ in range(200)]
    return {
        "plain": plain,
        "people": _with_people(plain, 160),
        "models": malbp.Instance(mixed, models=models),
        "machines": typed,
        "stock": replace(typed, rules=malbp.Rules(stock={f"M{at}": 70 for at in range(40)})),
        "unattended": replace(plain, tasks=unattended),
        "groups": replace(plain, rules=malbp.Rules(together, apart)),
        "sewing": sewing_line(5, 600, 400),
    }


def cases(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """Writes the files there."""
    lines = _lines()
    for name, line in lines.items():
        (folder / f"{name}.json").write_text(json.dumps(line.to_dict()))
    for name, workers in (("plain", 600), ("people", 160)):
        today = malbp.solve(lines[name], workers, max_per_station=1, time_limit=10)
        malbp.save(today, folder / f"today-{name}.csv")
    for what, words in {
        "600 workers": "plain.json --workers 600",
        "A cycle time": "plain.json --cycle-time 1000",
        "Small crews": "plain.json --workers 600 --prefer small-crews",
        "A U-shaped line": "plain.json --workers 600 --layout u",
        "160 people": "people.json --workers 160",
        "160 people, one absent, and today's line": "people.json --workers 159 --absent P7 --baseline today-people.csv",
        "600 workers today, 608 asked for": "plain.json --workers 608 --baseline today-plain.csv",
        "The same with 300 moves and 8 new stations": (
            "plain.json --workers 608 --baseline today-plain.csv --max-moves 300 --new-stations 8"
        ),
        "30 models": "models.json --workers 600 --max-overload 5%",
        "40 machine types, 3 a station": "machines.json --workers 600 --max-machine-types 3",
        "A stock of 40 types": "stock.json --workers 600 --prefer few-machines",
        "Machine time": "unattended.json --workers 600",
        "250 groups": "groups.json --workers 600",
        "600 operations, 400 people in crews": "sewing.json",
        "The same, shared": "sewing.json --layout shared",
    }.items():
        yield what, [str(folder / word) if word.endswith((".json", ".csv")) else word for word in words.split()]


def commands(_: Path) -> None:
    def row(what: str, words: list[str]) -> list[str]:
        status, seconds, memory = run_command("solve", *words, "--time-limit", 4)
        return [what, seconds, memory, str(status)]

    with tempfile.TemporaryDirectory() as folder:
        headings = (f"{_TASKS:,} tasks", "Whole command", "Peak memory", "Exit status")
        print_table(headings, (row(*case) for case in cases(Path(folder))))
