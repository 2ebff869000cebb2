"""Write a known line under headers that say nothing, or the wrong thing."""

import csv
import io

from distracting_forms import NOUNS, VERBS
from table_forms import IDS, LANGUAGES

KINDS = ("unknown", "swapped", "shuffled", "borrowed")
# Headers that stand for something else, and columns that could pass for the tasks' own.
BORROWED = ["Notes", "Source", "Start", "Level", "Output", "Station", "Code", "Task", "Description", "Followers"]


def extras(rng, count, before):
    return [
        (["Plant name", "Line name", "Nombre"], ["North hall"] * count),
        (["Followers", "Successors", "Nachfolger"], [sum(t in own for own in before) for t in range(count)]),
        (["Activity", "Pace", "Operation rate"], [1, 0.9, 1, *(rng.choice([1, 0.9, 1.1]) for _ in range(count - 3))]),
        (["Machines", "M/C"], [1, 1, 1, 2, 1, *([1] * (count - 5))]),
    ]


def write_misleading(rng, kind):
    """Returns the times, the arcs as pairs of positions, the file's bytes, and no options."""
    count, make_id = rng.randint(6, 12), rng.choice(IDS)
    times = rng.sample(range(15, 95), count)
    before = [rng.sample(range(max(0, t - 3), t), rng.randint(1, min(t, 2))) if t else [] for t in range(count)]
    before[-1] = [count - 3, count - 2]
    columns = [
        [make_id(task) for task in range(count)],
        [f"{verb} {rng.choice(NOUNS)}" for verb in VERBS[:count]],
        times,
        ["; ".join(map(make_id, own)) for own in before],
    ]
    headers = list(rng.choice(LANGUAGES[7:] if kind == "unknown" else LANGUAGES[:7])[:4])
    if kind == "swapped":
        first, second = rng.sample(range(4), 2)
        headers[first], headers[second] = headers[second], headers[first]
    elif kind == "shuffled":
        rng.shuffle(headers)
    elif kind == "borrowed":
        headers[rng.randrange(4)] = rng.choice([header for header in BORROWED if header not in headers])
    if kind in ("unknown", "borrowed"):
        for others, cells in rng.sample(extras(rng, count, before), rng.randint(0, 2)):
            if (header := rng.choice(others)) not in headers:
                headers, columns = [*headers, header], [*columns, cells]
    table = [[header, *cells] for header, cells in zip(headers, columns, strict=True)]
    rng.shuffle(table)
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",\t")).writerows(zip(*table, strict=True))
    return times, {(a, b) for b, own in enumerate(before) for a in own}, text.getvalue().encode(), {}
