"""Write a known line as a plant's form has it: with titles, sections, subtotals, other columns and figures below."""

import csv
import io
import itertools
from fractions import Fraction

from table_forms import workbook

# The headers of the id, the name, the time in seconds and in minutes, and the predecessors; and the words of totals.
LANGUAGES = [
    ("Op No", "Operation description", "Time (s)", "SAM", "Preceded by", "Sub total", "Total"),
    ("Sl. No.", "Operation", "Cycle time (sec)", "SMV", "Predecessors", "Section total", "Grand total"),
    ("Task", "Work element", "Std time (s)", "Standard minutes", "Immediate predecessor", "Subtotal", "Total SAM"),
    ("Nr.", "Arbeitsgang", "Zeit [s]", "Vorgabezeit (min)", "Vorgänger", "Zwischensumme", "Summe"),
    ("N°", "Opération", "Temps (s)", "Temps (min)", "Antécédents", "Sous-total", "Total général"),
    ("Letra", "Operación", "Tiempo (seg)", "SAM", "Precedencia", "Subtotal", "Tiempo total"),
    ("Ordem", "Descrição", "Tempo (s)", "Tempo (minutos)", "Precedência", "Soma", "Total geral"),
    ("No", "İşlem adı", "Süre (sn)", "Süre (dk)", "Öncül", "Ara toplam", "Toplam"),
    ("序号", "工序名称", "工时(秒)", "标准工时(分)", "紧前工序", "小计", "合计"),
]
IDS = [lambda n: n + 1, lambda n: 10 * n + 10, lambda n: chr(65 + n), lambda n: f"OP{n + 1:02}"]
VERBS = ["Hem", "Join", "Attach", "Topstitch", "Mark", "Turn", "Press", "Bind", "Close", "Trim", "Check", "Fold"]
PARTS = ["collar", "cuff", "front", "back", "sleeve", "pocket"]
MACHINES = ["SNLS", "DNLS", "4T OL", "Iron", "Manual", "Bartack"]
TITLES = [
    ["OPERATION BULLETIN"],
    ["Line balancing sheet", "", "", "Rev. 3"],
    ["Style", "JN-2417", "", "Buyer", "North"],
    ["Operators", 28, "", "Minutes/day", 480],
    ["Date:", "2025-03-04", "Target/hr", 120, "Efficiency", "85%"],
    ["Takt time (s)", 55],
    ["Product name", "Shirt", "Line no", 7],
]
FIGURES = ["Operators", "Working minutes", "Target per hour", "Pitch time", "Pessoas", "Meta diaria", "Jam kerja"]


def _other_columns(rng, times):
    def some(*values):
        return [rng.choice(values) for _ in times]

    return [
        (["Machine", "M/C type", "Machine type", "Máquina"], some(*MACHINES)),
        (["No. of machines", "M/C qty", "Machines"], some(1, 1, 1, 2)),
        (["No. of operators", "Operators", "Manpower", "Workers"], some(1, 1, 2, 3)),
        (["Req. manpower", "Calculated operators"], [round(float(time / max(times) * 2), 2) for time in times]),
        (["Target/hr", "Pcs per hour", "Capacity per hour"], [round(60 / time) or 1 for time in times]),
        (["Attachment", "Remarks", "Tool"], some("", "", "folder", "guide")),
        (["Grade", "Skill level"], some(*rng.choice(["ABC", (1, 2, 3)]))),
    ]


def write_ordinary(rng):
    """Returns the times, the arcs as pairs of positions, the file's bytes, and the options that it needs anyway."""
    words, count = rng.choice(LANGUAGES), rng.randint(6, 24)
    in_minutes, is_linked = rng.random() < 0.5, rng.random() < 0.6
    times = [Fraction(rng.randint(12, 140), 100 if in_minutes else rng.choice([1, 2])) for _ in range(count)]
    ids = list(map(rng.choice(IDS), range(count)))
    before = [[task - 1] if task else [] for task in range(count)]
    if is_linked:
        before = [rng.sample(range(max(0, t - 4), t), rng.randint(t < 2, min(t, 2))) if t else [] for t in range(count)]
    names = rng.sample([f"{verb} {part}" for verb in VERBS for part in PARTS], count)

    columns = {words[0]: ids} if is_linked or rng.random() < 0.8 else {}
    columns[words[1]] = names
    rest = {words[2 + in_minutes]: list(map(float, times))}
    if is_linked:
        joint, none = rng.choice([", ", "; ", " "]), rng.choice(["", "-", "N/A"])
        rest[words[4]] = [joint.join(str(ids[task]) for task in own) or none for own in before]
    rest |= {rng.choice(headers): cells for headers, cells in rng.sample(_other_columns(rng, times), rng.randint(0, 4))}
    columns |= rng.sample(list(rest.items()), len(rest))

    header = list(columns)
    tasks = list(map(list, zip(*columns.values(), strict=True)))
    name, time = header.index(words[1]), header.index(words[2 + in_minutes])
    rows = [*rng.sample(TITLES, rng.randint(0, 3)), *[[]] * rng.randint(0, 1), header]
    rows += _in_sections(rng, tasks, times, words, name, time)
    rows += _below(rng, name, time, len(header))
    margin = [""] * rng.choice([0, 0, 1])
    data = _saved(rng, [margin + row for row in rows])
    return times, {(a, b) for b, own in enumerate(before) for a in own}, data, {} if is_linked else {"order": "listed"}


def _row(width, cells):
    return [cells.get(at, "") for at in range(width)]


def _in_sections(rng, tasks, times, words, name, time):
    width, label = len(tasks[0]), rng.choice([0, name])
    cuts = [0, *sorted(rng.sample(range(2, len(tasks) - 1, 2), rng.randint(0, 2))), len(tasks)]
    has_headings, case = rng.random() < 0.6, rng.choice([str.upper, str.title])
    subtotal = rng.choice([None, None, words[5], f"{words[5]} {{}}", "{}", ""])
    rows = []
    for part, (first, end) in zip(PARTS, itertools.pairwise(cuts), strict=False):
        if has_headings and len(cuts) > 2:
            rows.append(_row(width, {label: case(f"{part} section")}))
        rows += tasks[first:end]
        if subtotal is not None and len(cuts) > 2:
            rows.append(_row(width, {label: subtotal.format(case(part)), time: float(sum(times[first:end]))}))
            rows += [[]] * rng.choice([0, 0, 1])
    if rng.random() < 0.7:
        rows.append(_row(width, {label: rng.choice([words[6], words[6], ""]), time: float(sum(times))}))
    return rows


def _below(rng, name, time, width):
    rows = []
    if rng.random() < 0.5:
        label, value = rng.choice([(0, 1), (name, time), (name, name + 1), (name, width - 1)])
        figures = rng.sample(FIGURES, rng.randint(1, 5))
        rows += [[], *(_row(width, {label: figure, value: rng.choice([3, 8, 28, 480, 0.57])}) for figure in figures)]
    if rng.random() < 0.3:
        rows += [[], rng.choice([["Machine", "Qty"], ["No", "Machine type", "Required", "Available"]])]
        wide = len(rows[-1]) > 2
        rows += [[at, machine, 2, 3] if wide else [machine, at] for at, machine in enumerate(MACHINES[:4], 1)]
    if rng.random() < 0.3:
        rows += [[], ["Prepared by", "", "Approved by"]]
    return rows


def _saved(rng, rows):
    rows = [[int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row] for row in rows]
    if rng.random() < 0.15:
        return workbook({"Bulletin": [[None if cell == "" else cell for cell in row] for row in rows]})
    separator, width = rng.choice(",;\t"), max(map(len, rows))
    if separator == ";":
        rows = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue().encode()
