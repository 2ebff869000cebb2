"""Write a random line in a random one of the forms that people save."""

import csv
import datetime
import io
import itertools
from fractions import Fraction

import openpyxl
import pandas as pd
import xlwt

from malbp import Instance, Task

# Headers for id, name, time and predecessors, a word for the names, and a code page. The last four are unknown.
LANGUAGES = [
    ("Task", "Description", "Task time", "Immediate predecessors", "Fit part", "cp1252"),
    ("Nr.", "Bezeichnung", "Dauer", "Vorgänger", "Gehäuse prüfen", "cp1252"),
    ("N°", "Opération", "Durée", "Antécédents", "Fixer pièce", "cp1252"),
    ("№", "Наименование", "Время", "Предшественники", "Установить деталь", "cp1251"),
    ("工序号", "名称", "时间", "紧前工序", "安装底座 零件", "gbk"),
    ("番号", "作業名", "作業時間", "先行作業", "部品を 取り付ける", "cp932"),
    ("번호", "내용", "작업시간", "선행작업", "부품 조립", "cp949"),
    ("Kazi", "Maelezo", "Muda", "Iliyotangulia", "Weka sehemu", "cp1252"),
    ("Verk", "Lýsing", "Lengd", "Undanfari", "Setja búnað", "utf-8"),
    ("Стъпка", "Какво", "Колко", "След", "Поставете частта", "cp1251"),
    ("Zeregina", "Azalpena", "Iraupena", "Aurrekoak", "Pieza jarri", "cp1252"),
]
IDS = [
    lambda n: str(n + 1),
    lambda n: str(10 * n + 10),
    lambda n: chr(65 + n),
    lambda n: f"OP-{n + 1:02}",
    lambda n: f"{['cut', 'glue', 'trim', 'press'][n % 4]} {['left', 'right', 'top', 'back'][n // 4]}",
]


def write_random(rng, folder):
    """Returns the line, a source for `malbp.read`, and the arguments that it needs."""
    language, make_id, count = rng.choice(LANGUAGES), rng.choice(IDS), rng.randint(4, 14)
    known = language in LANGUAGES[:7]
    ids = [make_id(n) for n in range(count)]
    arcs = sorted({(0, 2), (1, 3)} | {pair for pair in itertools.combinations(range(count), 2) if rng.random() < 0.25})
    style = rng.choice(["whole", "decimal", "comma", "unit", "clock"])
    times = [Fraction(rng.randint(20, 400), 100 if style in ("decimal", "comma") else 1) for _ in ids]
    names = [f"{language[4]} {chr(97 + n) * 2}" for n in range(count)]
    line = Instance(Task(ids[n], times[n], [ids[a] for a, b in arcs if b == n], names[n]) for n in range(count))

    container = rng.choice(["csv", "csv", "csv", "xlsx", "xls", "ods", "frame", "dicts"])
    typed = container != "csv"

    def cell(id):
        return int(id) if typed and id.isdigit() else id

    def time_cell(time):
        if style == "clock":
            minutes, seconds = divmod(int(time), 60)
            return datetime.time(0, minutes, seconds) if container == "xlsx" else f"{minutes}:{seconds:02}"
        text = str(float(time)).removesuffix(".0")
        return {"comma": text.replace(".", ","), "unit": f"{text} s"}.get(style, float(time) if typed else text)

    joint, none = rng.choice([",", ", ", ";", " / "]), rng.choice(["", "-", "none", "0"])
    columns = {language[0]: map(cell, ids), language[1]: names, language[2]: map(time_cell, times)}
    form = rng.choice(["predecessors", "predecessors", "successors", "edges", "matrix"])
    apart = None
    if form == "predecessors":
        columns[language[3]] = [cell(joint.join(task.predecessors) or none) for task in line.tasks]
    elif form == "successors":
        columns["Successors"] = [cell(joint.join(ids[b] for a, b in arcs if a == n) or none) for n in range(count)]
    elif form == "edges":
        apart = [*rng.choice([[], [["From", "To"]]]), *([cell(ids[a]), cell(ids[b])] for a, b in arcs)]
    else:
        apart = [["", *ids], *([ids[a], *(int((a, b) in arcs) for b in range(count))] for a in range(count))]
    columns = [[header, *cells] for header, cells in columns.items()]
    if known:
        rng.shuffle(columns)
    rows = [list(row) for row in zip(*columns, strict=True)]

    if container in ("frame", "dicts"):
        records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        return line, pd.DataFrame(records) if container == "frame" else records, {"precedence": apart}
    if rng.random() < 0.4:
        total = {
            language[0]: "Total",
            language[2]: time_cell(sum(times)) if style != "clock" or sum(times) < 3600 else "",
        }
        rows.append([total.get(header, "") for header in rows[0]])
    if rng.random() < 0.4:
        rows.insert(rng.randint(2, len(rows)), [])
    if rng.random() < 0.4:
        rows = [["Line study, lamp 40"], [], *rows]
    path = folder / f"line{rng.choice(['', '.txt', '.' + container, '.' + container])}"
    if container != "csv":
        path.write_bytes(workbook({"Tasks": rows} | ({"Links": apart} if apart else {}), container))
        return line, path, {}
    separator, encoding = rng.choice(",;\t"), rng.choice(["utf-8", "utf-8-sig", "utf-16", language[5]])
    for target, content in ((path, rows), (folder / "links.csv", apart or [])):
        with target.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(content)
    return line, path, {"precedence": folder / "links.csv" if apart else None}


def workbook(sheets, kind="xlsx"):
    buffer = io.BytesIO()
    if kind == "ods":
        with pd.ExcelWriter(buffer, engine="odf") as writer:
            for name, rows in sheets.items():
                pd.DataFrame(itertools.zip_longest(*rows)).T.to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
        return buffer.getvalue()
    book = xlwt.Workbook() if kind == "xls" else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if kind == "xls" else book.create_sheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(number, column, value) if kind == "xls" else sheet.cell(number + 1, column + 1, value)
    book.save(buffer)
    return buffer.getvalue()
