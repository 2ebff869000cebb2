"""What the reports say of a line with shared operations."""

import io

from rich.console import Console

import malbp
from malbp import Instance, Person, Task
from malbp.reports import plan_page, sharing, supervisor, tables, terminal

TASKS = [Task("A", 30, machine="lock"), Task("B", 30, ["A"], machine="over"), Task("C", 20, ["B"], machine="lock")]
LINE = Instance(TASKS, time_unit="s", people=[Person("Ann"), Person("Bo"), Person("Cy")])


def plan(**portions):
    return {"stations": [{"people": [name], "tasks": list(own), "portions": own} for name, own in portions.items()]}


TODAY = plan(Ann={"A": "1", "C": "13/20"}, Bo={"B": "1", "C": "7/20"})


def test_each_person_and_each_operation_has_its_row():
    line = malbp.verify(LINE, TODAY).plan
    assert tables.stations(line).rows[0] == ("Ann", "A; C (65%)", "83.7 + 54.4", "43", "100.0%", "lock")
    assert sharing.operations(line).rows == [
        ("A", "Ann 100%", "83.7", "bottleneck"),
        ("B", "Bo 100%", "97.3", ""),
        ("C", "Ann 65%; Bo 35%", "83.7", "bottleneck"),
    ]


def test_the_supervisor_sees_who_gets_new_work():
    result = malbp.solve(LINE, layout="shared", baseline=TODAY, absent="Bo", explain=True)
    assert (result.cycle_time, result.reassigned, result.moves) == (40, ("Cy",), 1)
    assert supervisor.sheet(result).table.rows == [
        ("Cy", "spare", "B; C (50%). NEW: B, C", "over, lock", "90.0 + 45.0"),
        ("Ann", "A; C (65%)", "A; C (50%)", "lock", "90.0 + 45.0"),
        ("Bo", "B; C (35%)", "absent", "-", "-"),
    ]
    console = Console(file=io.StringIO(), width=200)
    console.print(terminal.summary(result))
    for shown in (console.file.getvalue(), plan_page.render(result)):
        assert all(words in shown for words in ("NEW: B, C", "Capacity an hour", "It gives 1 person new work (Cy)."))
