"""No bound that the checker accepts may pass the optimum, whatever the proof says."""

import json
import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import second_checker
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import KINDS, WHOLE, cases, optimum, random_case

import malbp
from malbp.planning import proving
from malbp.proofs import checker, writing
from malbp.schema.asking import ask

seeds = st.integers(0, 2**32)
often = settings(max_examples=settings().max_examples * 6)
TINY = Fraction(1, 10**30)


def plain(instance, question):
    return proving._tasks_of(instance), proving._asked(ask(instance, question))


def best_of(instance, question):
    asked = ask(instance, question)
    return optimum(instance, asked.max_per_station, asked.workers, asked.cycle_time)


def attempt(instance, question, bound, rng):
    """With any weightings and any ends, and sometimes only some of the tasks."""
    tasks, asked = plain(instance, question)
    ids = rng.sample(list(tasks), rng.choice([len(tasks), len(tasks), len(tasks), rng.randint(1, len(tasks))]))
    made = writing.Attempt(tasks, ids, asked, bound, bool)
    made._cheaper_end = lambda *_: rng.choice(checker.ENDS)
    grains = [1, 1, 2, 7, 10 ** rng.randint(0, 15)]
    weightings = [checker.Weighting([rng.randint(0, 3) for _ in ids], rng.choice(grains)) for _ in range(3)]
    return made.by_weight(weightings[: rng.randint(0, 3)]) or made.by_steps(), len(ids) == len(tasks)


def accepted(instance, question, document):
    with suppress(checker.Damaged, checker.DoesNotHold):
        return checker.check(*plain(instance, question), checker.to_proof(json.dumps(document).encode()), bool)
    return None


def a_proof_with_steps(rng):
    while True:
        instance, question = random_case(rng.getrandbits(32), 7, rng.choice([WHOLE, KINDS]))
        if (
            (best := best_of(instance, question))
            and (proof := attempt(instance, question, best, rng)[0])
            and proof.steps
        ):
            return instance, question, json.loads(writing.to_bytes(proof))


@often
@given(cases(8), seeds)
def test_the_optimum_can_be_proven_and_nothing_above_it(case, seed):
    """The writer lists all that the checker asks for. So it would prove too much if a rule lost every best line."""
    instance, question = case
    best, rng = Fraction(best_of(instance, question)), random.Random(seed)
    assert attempt(instance, question, best + TINY, rng)[0] is None
    proof, has_all_tasks = attempt(instance, question, best or TINY, rng)
    assert proof or not has_all_tasks or not best
    if proof:
        assert accepted(instance, question, json.loads(writing.to_bytes(proof))) == best


def alter_the_proof(document, rng):
    steps, weightings = document["steps"], document["weightings"]
    step = rng.choice(steps)
    everything = 2 ** len(document["tasks"]) - 1
    changes = [
        lambda: step.update(workers=max(1, step["workers"] + rng.choice([-1, 1, 5]))),
        lambda: step.update(end=rng.choice(checker.ENDS)),
        lambda: step["sets"].append(f"{rng.randint(0, everything):x}"),
        lambda: step.update(sets=step["sets"][1:]),
        lambda: steps.append(step | {"workers": 1000, "sets": [f"{some:x}" for some in range(1, everything + 1)]}),
        lambda: rng.shuffle(document["tasks"]),
        lambda: document.update(bound=str(Fraction(document["bound"]) * Fraction(rng.randint(8, 14), 10))),
        lambda: document.update(bound=str(Fraction(document["bound"]) + TINY)),
        lambda: weightings.append({"grain": 1, "weights": [rng.randint(-1, 9) for _ in document["tasks"]]}),
        lambda: weightings and weightings[0].update(grain=rng.randint(0, 30)),
    ]
    for change in rng.sample(changes, rng.randint(0, 3)):
        change()


def alter_the_case(instance, question, rng):
    tasks, at = list(instance.tasks), rng.randrange(len(instance.tasks))
    changes = [
        {"time": tasks[at].time * rng.choice([0, 0, 2])},
        {"time": rng.choice(tasks).time},
        {"predecessors": tasks[at].predecessors[1:]},
        {"predecessors": ()},
        {},
    ]
    if rng.random() < 0.3:
        name = rng.choice(list(question))
        question = question | {name: question[name] + rng.choice([1, 2])}
    tasks[at] = replace(tasks[at], **rng.choice(changes))
    return replace(instance, tasks=tasks), question


@often
@given(seeds)
def test_no_altered_proof_time_or_arc_gives_a_false_bound(seed):
    rng = random.Random(seed)
    instance, question, document = a_proof_with_steps(rng)
    alter_the_proof(document, rng)
    with suppress(malbp.InputError):  # the times may have passed their limits
        instance, question = alter_the_case(instance, question, rng)
    bound, best = accepted(instance, question, document), best_of(instance, question)
    assert bound is None or best is None or bound <= best


@settings(max_examples=settings().max_examples * 3)
@given(seeds)
def test_a_checker_written_from_the_reference_page_agrees(seed):
    rng = random.Random(seed)
    instance, question, document = a_proof_with_steps(rng)
    assert second_checker.holds(instance, document)
    alter_the_proof(document, rng)
    with suppress(checker.Damaged):
        proof = checker.to_proof(json.dumps(document).encode())
        workers = proof.question.workers or proof.bound - 1
        if all(step.workers <= workers for step in proof.steps):  # beyond that, ours has a weaker bound
            assert second_checker.holds(instance, document) == (accepted(instance, question, document) is not None)


@often
@given(st.one_of(cases(7), cases(7, WHOLE)), seeds)
def test_a_step_leaves_just_the_cases_open_that_the_reference_page_says(case, seed):
    (tasks, asked), rng = plain(*case), random.Random(seed)
    bound, ids = Fraction(best_of(*case) or 1) * rng.choice([1, Fraction(5, 4), 2]), list(tasks)
    claim = checker.Claim(tasks, ids, asked, bound, bool)
    claim.add_weighting(weighting := checker.Weighting([rng.randint(0, 3) for _ in ids], rng.choice([1, 1, 3])))
    some = rng.choice([claim.all_tasks, rng.randint(1, claim.all_tasks)])
    if claim.workers:
        step = checker.Step(rng.randint(claim.workers // 2 + 1, claim.workers), rng.choice(checker.ENDS), [some])
        document = json.loads(writing.to_bytes(checker.Proof(asked, bound, ids, [weighting], [step])))
        found = claim.open_cases(some, step.workers, step.end)
        named = {(frozenset(ids[task] for task in checker.members(rest)), others) for rest, others in found}
        assert named == second_checker.loose_ends(case[0], document)[1]


@settings(max_examples=settings().max_examples * 2)
@given(cases(8))
def test_solve_writes_a_proof_of_the_optimum(tmp_path_factory, case):
    (instance, question), path = case, tmp_path_factory.getbasetemp() / "proof.json"
    result = malbp.solve(instance, proof=path, **question)
    verdict = malbp.verify(instance, result, proof=path)
    assert result.checked_bound == verdict.checked_bound == best_of(instance, question)
    assert (verdict.optimal, verdict.claimed_bound_checked) == (True, True)


@given(st.one_of(cases(6, rules=True), cases(6, models=True)))
def test_under_rules_it_proves_the_optimum_without_them(tmp_path_factory, case):
    (instance, question), path = case, tmp_path_factory.getbasetemp() / "proof.json"
    result = malbp.solve(instance, proof=path, **question)
    if not result.stations:
        assert result.checked_bound is None
        return
    free = malbp.Instance([malbp.Task(task.id, task.time, task.predecessors) for task in instance.tasks])
    asked = result.question
    best = optimum(free, asked.max_per_station, asked.workers, asked.cycle_time)
    verdict = malbp.verify(instance, result, proof=path)
    assert (verdict.checked_bound, verdict.optimal) == (best, best == result.value or None)
