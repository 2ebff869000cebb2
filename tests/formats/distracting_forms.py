"""Write a known line among columns that could be taken for its own, in one of many shapes."""

import csv
import io
import itertools
import json

import openpyxl

VERBS = ["Seat", "Fit", "Clip", "Bolt", "Oil", "Box", "Glue", "Trim", "Test", "Wipe", "Crimp", "Label"]
NOUNS = ["axle", "wheel", "guard", "handle", "chain", "cover", "lamp"]
# The last of each is in no language that is known.
HEADERS = {
    "id": ["id", "No", "Task", "Op", "Kazi"],
    "name": ["name", "Description", "Maelezo"],
    "time": ["time", "Time (s)", "cycle time (s)", "Assembly time", "work_content", "Time per unit", "Dauer", "Muda"],
    "predecessors": ["predecessors", "After", "Vorgänger", "Iliyotangulia"],
}
SHAPES = ["plain"] * 6 + ["across", "staircase", "parts", "side by side", "merged", "json"]


def distractors(rng, times, stations):
    totals = [sum(time for time, own in zip(times, stations, strict=True) if own == station) for station in stations]
    firsts = [total * (at == 0 or stations[at - 1] != stations[at]) for at, total in enumerate(totals)]

    def some(*values):
        return [rng.choice(values) for _ in times]

    return [
        (["Pcs per hour", "Rate", "UPH", "Kiwango"], [round(3600 / time) for time in times]),
        (["Qty", "Freq", "Count", "Idadi"], ["", *some(1, 1, 1, 2)[1:]]),
        (["Wait time (s)", "Setup time", "Wartezeit", "Curing time"], some(0, 1, 2, 5, 40)),
        (["Cumulative time", "Running total", "Time so far", "Jumla"], list(itertools.accumulate(times))),
        (["Station time", "Temps poste", "Cycle time"], rng.choice([totals, firsts])),
        (["Takt time", "Cycle time"], [max(totals)] * len(times)),
        (["Station", "WS", "Operator", "Kituo"], stations),
        (["Next station"], [station + 1 for station in stations]),
        (["cv", "Std dev"], some(0.1, 0.15, 0.3)),
        (["Part code", "Sous-ensemble", "Linked drawing"], some("QX1", "QX2")),
    ]


def write_distracting(rng):
    """Returns the times, the arcs as pairs of positions, the file's bytes, and the hints that it needs anyway."""
    count, shape = rng.randint(6, 12), rng.choice(SHAPES)
    times = rng.sample(range(8, 90), count)
    stations = [1 + 3 * task // count for task in range(count)]
    ids = list(rng.choice([range(1, count + 1), "ABCDEFGHIJKL"[:count]]))
    linked = shape not in ("side by side", "staircase") and rng.random() < 0.7
    before = [rng.sample(range(max(0, t - 3), t), rng.randint(1, min(t, 2))) if t else [] for t in range(count)]
    before = before if linked else [[task - 1] if task else [] for task in range(count)]

    columns = {rng.choice(HEADERS["id"]): ids} if rng.random() < 0.8 or linked else {}
    columns[rng.choice(HEADERS["name"])] = [f"{verb} {rng.choice(NOUNS)}" for verb in VERBS[:count]]
    time = rng.choice(HEADERS["time"] if shape in ("plain", "json") else ["Time", "Time (s)"])
    columns[time] = times
    if linked:
        columns[rng.choice(HEADERS["predecessors"])] = ["; ".join(str(ids[t]) for t in own) for own in before]
    for headers, cells in rng.sample(distractors(rng, times, stations), rng.randint(1, 3 if shape == "plain" else 1)):
        if (header := rng.choice(headers)).lower() not in map(str.lower, columns):
            columns[header] = cells
    order = list(columns)
    rest = rng.sample(order[1:], len(order) - 1)
    rows = [list(row) for row in zip(*([header, *columns[header]] for header in order[:1] + rest), strict=True)]
    data = _in_shape(rng, shape, rows, rows[0].index(time), stations)
    return times, {(a, b) for b, own in enumerate(before) for a in own}, data, {} if linked else {"order": "listed"}


def _in_shape(rng, shape, rows, time, stations):
    header, *body = rows
    merged = []
    if shape == "json":
        return json.dumps({"line": "lamp", "steps": [dict(zip(header, row, strict=True)) for row in body]}).encode()
    if shape == "across":
        rows = [list(line) for line in zip(*rows, strict=True)]
    elif shape == "staircase":
        names = rng.choice([["Frame", "Door", "Finish"], ["Station 1", "Station 2", "Station 3"]])
        spread = [
            names,
            *([row[time] if own == s else "" for s in (1, 2, 3)] for row, own in zip(body, stations, strict=True)),
        ]
        rows = [[*row[:time], *cells, *row[time + 1 :]] for row, cells in zip(rows, spread, strict=True)]
    elif shape == "parts":
        wastes = [rng.choice([0, 3, row[time]]) for row in body]
        parts = [
            [header[time], ""],
            ["Value", "Waste"],
            *([r[time] - w or "", w or ""] for r, w in zip(body, wastes, strict=True)),
        ]
        rows = [
            [*row[:time], *cells, *row[time + 1 :]]
            for row, cells in zip([header, [""] * len(header), *body], parts, strict=True)
        ]
        merged = [(1, time + 1, 1, time + 2)] + [
            (1, c + 1, 2, c + 1) for c in range(len(rows[0])) if c not in (time, time + 1)
        ]
    elif shape == "side by side":
        blocks = [[header, *(row for row, own in zip(body, stations, strict=True) if own == s)] for s in (1, 2, 3)]
        gap = [""] * rng.randint(0, 1)
        lines = itertools.zip_longest(*blocks, fillvalue=[""] * len(header))
        rows = [[cell for part in line for cell in (*part, *gap)] for line in lines]
    elif shape == "merged":
        for column in (column for column in range(len(header)) if column != time):
            for cell, run in itertools.groupby(range(len(body)), lambda row, column=column: body[row][column]):
                if len(run := list(run)) > 1 and cell != "":
                    merged.append((run[0] + 2, column + 1, run[-1] + 2, column + 1))
    if shape != "merged" and rng.random() < 0.9:
        csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(rows)
        return text.getvalue().encode()
    return merged_workbook(rows, merged)


def merged_workbook(rows, merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    for top, left, bottom, right in merged:
        book.active.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()
