"""Each stated limit, at it and beyond it, as a whole command under a cap on memory. It needs Linux."""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import xlsxwriter
from common import print_table

import malbp

_CAP = 2 * 10**9  # bytes of address space
_PATIENCE = 40  # seconds
_SOLVERS = ("native", "hga", "cpsat", "highs")


def reading(_: Path) -> None:
    def row(what: str, name: str, make: Callable[[Path], object]) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            make(path := Path(folder) / name)
            beside = ["jackson", "--skills"] if name == "skills.csv" else []
            status, seconds, memory = run_command("inspect", *beside, path)
            size = f"{path.stat().st_size / 1e6:.1f} MB"
        return [what, size, {0: "read", 2: "refused"}.get(status, f"exit status {status}"), seconds, memory]

    print_table(("Input", "File", "Outcome", "Time", "Peak memory"), (row(*entry) for entry in _inputs()))


def solving(_: Path) -> None:
    """Each cell is a whole command with a time limit of 3 s, which includes about a second to start."""
    questions = [
        (1_000, "--workers 1000000 --max-per-station 1000"),
        (1_000, "--workers 300000 --max-per-station 1000"),
        (1_000, "--cycle-time 1.5 --max-per-station 1000"),
        (50_000, "--workers 20000"),
        (50_000, "--workers 1000000 --max-per-station 1000"),
    ]

    def row(tasks: int, question: str) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "line.json").write_text(json.dumps(malbp.generate(tasks).to_dict()))
            runs = [run_command("solve", path, *question.split(), "--time-limit", "3", "--solver", s) for s in _SOLVERS]
        words = {0: "", 2: "skips, "}
        cells = [f"{words.get(status, f'exit {status}, ')}{seconds}, {memory}" for status, seconds, memory in runs]
        return [f"{tasks:,}", f"`{question}`", *cells]

    for solver in _SOLVERS[:2]:  # compile
        run_command("solve", "jackson", "--solver", solver)
    print_table(("Tasks", "Question", *_SOLVERS), (row(*question) for question in questions))


def _inputs() -> Iterator[tuple[str, str, Callable[[Path], object]]]:
    def text(content: Callable[[], str]) -> Callable[[Path], object]:
        return lambda path: path.write_text(content())

    def tasks(entries: Callable[[], list[object]], **more: object) -> Callable[[Path], object]:
        return text(lambda: json.dumps({"tasks": entries(), **more}, separators=(",", ":")))

    def line(count: int, arcs: int = 1) -> list[object]:
        return [{"id": i, "time": 1 + i % 97, "predecessors": list(range(max(0, i - arcs), i))} for i in range(count)]

    def unknown(count: int) -> dict[str, int]:
        return {f"field {n}": 0 for n in range(count)}

    def table(count: int, arcs: int = 1, columns: int = 0, time: str = "5") -> Callable[[Path], object]:
        header = "id,time,predecessors" + "".join(f",note {column}" for column in range(columns))
        rows = (
            f"T{i},{time},{' '.join(f'T{j}' for j in range(max(0, i - arcs), i))}{',x' * columns}" for i in range(count)
        )
        return text(lambda: "\n".join([header, *rows]))

    yield "50,000 tasks, 1,000,000 arcs", "a.json", tasks(lambda: line(50_000, 20))
    yield "The same as a table", "a.csv", table(50_000, 20)
    yield "1,050,000 arcs", "a.json", tasks(lambda: line(50_000, 21))
    yield "50,001 tasks", "a.csv", table(50_001)
    yield "50,000 floats to round", "a.json", tasks(lambda: [{"id": i, "time": (i + 2) ** 0.5} for i in range(50_000)])
    yield "50,000 denominators", "a.json", tasks(lambda: [{"id": i, "time": f"999/{i + 1}"} for i in range(50_000)])
    yield "5,000,000 bad entries", "a.json", tasks(lambda: [0] * 4_999_990)
    for whose, header in (("", {"format": "malbp-instance"}), (", from another tool", {})):
        yield f"50,000 entries of unknown fields{whose}", "a.json", tasks(lambda: [unknown(20)] * 50_000, **header)
        yield f"1,000,000 unknown fields{whose}", "a.json", tasks(lambda: line(1), **header, **unknown(10**6))
    yield (
        "1,000,000 unknown predecessors",
        "a.json",
        tasks(lambda: [{"id": "a", "time": 1, "predecessors": list(range(10**6))}]),
    )
    yield (
        "4,000,000 unknown tasks in a rule",
        "a.json",
        tasks(lambda: line(1), rules={"apart": [list(range(4 * 10**6))]}),
    )
    yield "50,000 bad times", "a.csv", table(50_000, time="soon")
    yield "JSON nested 1,000,000 deep", "a.json", text(lambda: '{"a":' * 10**6)
    yield "A file over 50 MB", "a.csv", text(lambda: "1,2\n" * 12_500_001)
    yield "5,000,000 cells in 2,500 columns", "a.csv", table(1_990, columns=2_497)
    yield "5,000,000 cells in 100 columns", "a.csv", table(49_990, columns=97)
    yield "2,501 columns", "a.csv", table(10, columns=2_498)
    instance = {"tasks": line(50_001)}
    project = {"format": "malbp-project", "scenarios": [{"name": "a", "instance_number": 0}], "instances": [instance]}
    yield "A project of 50,001 tasks", "a.json", text(lambda: json.dumps(project))
    yield "A skill matrix of 900,000 cells", "skills.csv", text(lambda: ("P" + ",90%" * 1000 + "\n") * 900)
    yield "A workbook with a cell far out", "a.xlsx", _far_cell
    yield "A workbook that unpacks to over 200 MB", "a.xlsx", _inflating


def _far_cell(path: Path) -> None:
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write(0, 0, "id")
        sheet.write(1_000_000, 16_000, 1)


def _inflating(path: Path) -> None:
    _far_cell(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive, archive.open("padding", "w") as member:
        for _ in range(201):
            member.write(bytes(10**6))


def run_command(*arguments: object) -> tuple[int, str, str]:
    """The exit status, the time and the peak memory."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_CAP, _CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (_PATIENCE, _PATIENCE))

    # The peak is read by a small process in between, as one that we forked would inherit ours.
    measure = "import resource as r, subprocess as s, sys; c = s.call(sys.argv[1:], stdout=s.DEVNULL, stderr=s.DEVNULL)"
    measure += "; print(c, r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss // 1000)"
    command = [sys.executable, "-c", measure, sys.executable, "-m", "malbp", *map(str, arguments)]
    started = time.perf_counter()
    status, megabytes = subprocess.check_output(command, preexec_fn=cap, text=True).split()
    return int(status), f"{time.perf_counter() - started:.1f} s", f"{megabytes} MB"
