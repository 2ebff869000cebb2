import ast
import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from paths import DATA

import malbp
from malbp import Instance, Task
from malbp.planning import proving
from malbp.proofs import checker
from malbp.schema import features

SOLVE = "malbp solve tonge --workers 10 --max-per-station 1 --proof proof.json -o plan.json"
VERIFY = "malbp verify tonge plan.json --proof proof.json"


def edit(name, **changes):
    Path(name).write_text(json.dumps(json.loads(Path(name).read_text()) | changes))


def alone(*arguments):
    """A copy of the checker, where it can import nothing that is installed."""
    shutil.copy(checker.__file__, "checker.py")
    ran = subprocess.run([sys.executable, "-I", "-S", "checker.py", *arguments], capture_output=True, text=True)
    return ran.returncode, ran.stdout + ran.stderr


def test_an_optimum_that_rests_on_search_is_confirmed(cli):
    status, output, errors = cli(SOLVE, "--json")
    assert (status, json.loads(output)["bound_basis"]) == (0, "exhausted search")
    assert "The proof shows that this line is optimal." in errors
    status, output, _ = cli(VERIFY, "--json")
    verdict = json.loads(output)
    assert (status, verdict["optimal"], verdict["checked_bound_exact"]) == (0, True, "352")
    assert "So this line is optimal." in cli(VERIFY)[1]


def test_a_forged_optimum_is_not_checked_and_has_no_proof(cli):
    cli(SOLVE)
    stations = malbp.solve(malbp.read("tonge"), 10, max_per_station=1, solver=in_file_order).to_dict()
    Path("plan.json").write_text(json.dumps({name: stations[name] for name in ("question", "stations")}))
    edit("plan.json", status="optimal", lower_bound_exact=stations["cycle_time_exact"])
    verdict = json.loads(cli("malbp verify tonge plan.json --json")[1])
    assert (verdict["valid"], verdict["claimed_bound_checked"], verdict["checked_bound_exact"]) == (True, False, None)
    assert "is not checked" in cli("malbp verify tonge plan.json")[1]

    status, output, _ = cli(VERIFY, "--json")
    verdict = json.loads(output)
    assert (status, verdict["optimal"], verdict["claimed_bound_checked"]) == (0, None, False)
    edit("proof.json", bound=stations["cycle_time_exact"])
    status, output, _ = cli(VERIFY)
    assert (status, "The proof does not hold" in output) == (1, True)
    assert not malbp.verify(malbp.read("tonge"), malbp.read_solution("plan.json"), proof="proof.json")


def in_file_order(problem, run):
    run.offer_line([(1, range(first, first + 7)) for first in range(0, 70, 7)])


def test_a_weak_solver_gets_the_best_bound_that_can_be_shown(tmp_path):
    result = malbp.solve(malbp.read("tonge"), 10, max_per_station=1, solver=in_file_order, proof=tmp_path / "p")
    assert result.lower_bound < result.checked_bound == 352


def test_a_false_claim_gets_the_proof_of_what_is_true(tmp_path):
    def boast(problem, run):
        in_file_order(problem, run)
        run.offer_bound(max(problem.load(range(first, first + 7)) for first in range(0, 70, 7)))

    result = malbp.solve(malbp.read("tonge"), 10, max_per_station=1, solver=boast, proof=tmp_path / "p")
    assert (result.status, result.checked_bound) == ("optimal", 352)


def test_under_rules_it_says_that_it_falls_short(cli):
    Path("t.csv").write_text("id,time,predecessors,max workers\nA,6,,1\nB,2,A,\nC,4,B,\n")
    status, _, errors = cli("malbp solve t.csv --workers 4 --proof p -o plan.json")
    assert (status, "it shows a lower bound of 3, and not 6. A proof leaves the rules out" in errors) == (0, True)
    status, output, _ = cli("malbp verify t.csv plan.json --proof p")
    assert (status, "leaves the rules out" in " ".join(output.split())) == (0, True)
    assert json.loads(cli("malbp verify t.csv plan.json --proof p --optimal --json")[1])["optimal"]


def test_a_proof_holds_for_any_tasks_and_question_that_it_happens_to_hold_for(tmp_path):
    line, path = Instance.from_times([2, 4, 2], [(1, 2), (2, 3)]), tmp_path / "p"
    malbp.solve(line, 2, max_per_station=1, proof=path)

    def checked(tasks, **question):
        other = Instance(tasks)
        return malbp.verify(other, malbp.solve(other, max_per_station=1, **question), proof=path).checked_bound

    assert checked([*reversed(line.tasks), Task("new", 1)], workers=2) == 6
    assert checked(line.tasks, workers=1) == 6
    assert checked(line.tasks, workers=3) is None
    assert checked(line.tasks, cycle_time=6) is None
    assert checked(line.tasks[:2], workers=2) is None
    assert checked([Task(task.id, task.time) for task in line.tasks], workers=2) is None


def test_on_a_line_too_long_for_steps_it_has_the_common_bounds(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MAX_TASKS_IN_STEPS", 5)
    line = Instance.from_times([1, 9, 1, 9, 2, 0, 0, 0], [(1, 2), (2, 3), (3, 4), (4, 5)])
    assert malbp.solve(line, 3, max_per_station=1, proof=tmp_path / "p").checked_bound == 10
    line = Instance.from_times([11, 22, 13, 25, 10, 11])
    assert malbp.solve(line, 3, max_per_station=1, proof=tmp_path / "p").checked_bound == 34


def test_after_ctrl_c_there_is_still_a_proof():
    result = malbp.solve(malbp.read("tonge"), 10, max_per_station=1)
    data, bound = proving.prove(result, malbp.solving.settings.to_settings(60, 0, 1, None), lambda: True)
    assert checker.to_proof(data).bound == bound == 351


def test_no_proof_is_made_or_checked_for_a_kind_of_line_that_it_does_not_know(cli, monkeypatch):
    cli(SOLVE)
    monkeypatch.setattr(proving, "features_of", lambda *_: features.TOGETHER | {"layout"})
    for command in (SOLVE, VERIFY):
        status, _, errors = cli(command)
        assert (status, "no proofs for a line with 'layout'" in errors) == (2, True)


def test_a_proof_replaces_no_input_and_no_output(cli):
    cli("malbp inspect jackson -o t.json")
    for flags in ("--proof t.json", "--proof p.json -o p.json", "--proof missing/p.json"):
        assert cli(f"malbp solve t.json --workers 3 {flags}")[0] == 2
    cli(SOLVE)
    assert cli(f"{VERIFY} -o proof.json")[0] == 2
    status, _, errors = cli("malbp solve t.json --cycle-time 1 --proof none.json")
    assert (status, "no bound to prove" in errors, Path("none.json").exists()) == (1, True, False)


DAMAGE = [
    {"version": 2},
    {"format": "malbp-solution"},
    {"bound": 352},
    {"bound": "1/0"},
    {"bound": "1e999999999"},
    {"question": {"workers": True, "max_per_station": 1}},
    {"question": {"workers": 10, "max_per_station": 10**9}},
    {"tasks": ["1", "1"]},
    {"tasks": [["1"]]},
    {"weightings": [{"grain": 0, "weights": [1] * 70}]},
    {"weightings": [{"grain": 1, "weights": [-1] * 70}]},
    {"weightings": [{"grain": 1, "weights": [0.5] * 70}]},
    {"weightings": [{"grain": 1, "weights": [1] * 70}] * 17},
    {"steps": [{"workers": 10, "end": "front", "sets": ["0"]}]},
    {"steps": [{"workers": 10, "end": "front", "sets": ["-1"]}]},
    {"steps": [{"workers": 10, "end": "front", "sets": ["f" * 30]}]},
    {"steps": [None]},
]


def test_a_damaged_or_huge_file_is_refused(cli):
    cli(SOLVE)
    whole = Path("proof.json").read_bytes()
    files = [b"", b"\xff\xfe\x00", whole[:-9], b"[" * 10**5, b"[" + b"{}," * 2_000_000 + b"{}]", b"1" * 10**5]
    files += [whole + b" " * checker.MAX_BYTES, *(json.dumps(json.loads(whole) | each).encode() for each in DAMAGE)]
    for data in files:
        Path("proof.json").write_bytes(data)
        status, output, errors = cli(VERIFY)
        assert (status, output, errors.startswith("Error: proof.json: ")) == (2, "", True), data[:80]


def test_a_check_ends_at_its_limits(cli):
    rng = random.Random(0)
    times = [rng.randrange(10**8, 10**9) for _ in range(60)]
    line = Instance.from_times(times)
    malbp.save(malbp.solve(line, 2, time_limit=0.05, proof="proof.json"), "plan.json")
    Path("t.json").write_text(json.dumps(line.to_dict()))
    edit("proof.json", weightings=[{"grain": 1, "weights": times}])
    assert "a knapsack of over 100,000 entries" in cli("malbp verify t.json plan.json --proof proof.json")[2]
    status, _, errors = cli("malbp verify t.json plan.json --proof proof.json --time-limit 1e-9")
    assert (status, "give a longer --time-limit" in errors) == (2, True)


def test_the_checker_runs_by_itself(cli):
    cli(SOLVE)
    cli("malbp inspect tonge -o tasks.json")
    status, said = alone("tasks.json", "proof.json")
    assert (status, "at most 10 workers, and at most 1 a station, has a cycle time below 352." in said) == (0, True)
    edit("proof.json", bound="353")
    assert alone("tasks.json", "proof.json")[0] == 1
    edit("tasks.json", people=[])
    for arguments in (["tasks.json", "proof.json"], ["proof.json", "tasks.json"], ["none", "none"], []):
        status, said = alone(*arguments)
        assert (status, "Traceback" in said) == (2, False)


@pytest.mark.parametrize("name", ["instance-v1.json", "instance-models-v1.json", "instance-rules-v1.json", "thirds"])
def test_the_checker_reads_an_instance_as_malbp_does(name):
    line = (
        Instance.from_times([Fraction(734, 3), Fraction(847, 85), 0.125])
        if name == "thirds"
        else malbp.read(DATA / name)
    )
    assert checker.to_tasks(json.dumps(line.to_dict()).encode()) == {
        task.id: (task.time, list(task.predecessors)) for task in line.tasks
    }


def test_the_checker_is_small_and_has_no_floats():
    source = Path(checker.__file__).read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    assert len(source.splitlines()) < 450
    assert [node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, float)] == []
    assert [node for node in nodes if isinstance(node, ast.Name) and node.id == "float"] == []


def test_a_stored_proof_still_holds():
    line = malbp.read("tonge")
    verdict = malbp.verify(line, malbp.solve(line, 18, max_per_station=1), proof=DATA / "proof-v1.json")
    stored = json.loads((DATA / "proof-v1.json").read_text())
    assert (verdict.optimal, bool(stored["steps"]), bool(stored["weightings"])) == (True, True, True)


def test_the_checker_reads_long_floats_as_malbp_does():
    rng = random.Random(0)
    draws = [
        lambda: rng.uniform(0, 10 ** rng.randint(-3, 8)),
        lambda: rng.randint(1, 10**5) / rng.choice([3, 7, 60, 997]) / rng.choice([1, 0.85, 100]),
        lambda: round(rng.uniform(0, 1000), rng.randint(0, 12)) * 3 * (1 / 3),
    ]
    for time in [3.141592653589793, *(draw() for draw in draws for _ in range(300))]:
        [task] = checker.to_tasks(json.dumps({"tasks": [{"id": "A", "time": time}]}).encode()).values()
        assert task.time == Task("A", time).time, time


def test_the_checker_refuses_people():
    with pytest.raises(ValueError, match="'people'"):
        checker.to_tasks(b'{"tasks": [{"id": "A", "time": 1}], "people": []}')
