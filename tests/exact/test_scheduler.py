"""The scheduler of `native`, which lines with and without people share."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from people_lines import best_with_people, people_case

import malbp
from exact.native.driver import strategies
from exact.native.driver.errands import HELPER, Errands
from exact.native.people import strategies as people_strategies


@given(seed=st.integers(0, 2**32))
def test_people_on_two_threads_equal_exhaustive_search(seed):
    instance, question = people_case(seed, 5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("exact.native.people.search._ALONE", 0)
        patch.setattr("exact.native.people.search._open", lambda *_: None)
        patch.setattr("exact.native.people.strategies._WIDE", seed % 8)
        result = malbp.solve(instance, threads=2, **question)
    best = best_with_people(instance, **question)[0]
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best)


def test_errands_are_not_done_if_the_helper_failed_at_one():
    errands = Errands()
    has_begun = threading.Event()

    def work(thread, part):
        if thread == HELPER:
            has_begun.set()
            raise RuntimeError("a fault in a part")
        return has_begun.wait(60)

    with ThreadPoolExecutor(1) as pool:
        helper = pool.submit(errands.run_one, HELPER, 60)
        assert not errands.run(work, [slice(0, 1), slice(1, 2)])
        assert isinstance(helper.exception(), RuntimeError)
    assert errands.run(lambda *_: True, [slice(0, 1), slice(1, 2)])


@pytest.mark.parametrize("people", [[], [malbp.Person(f"P{at}", f"1.0{at}") for at in range(35)]], ids=len)
def test_a_failure_on_another_thread_ends_the_search_and_is_reported(people, monkeypatch):
    def step(_):
        if threading.current_thread().name == "malbp-native":
            raise RuntimeError("a fault in a pass")

    for module in ("driver", "people"):
        monkeypatch.setattr(f"exact.native.{module}.search._ALONE", -1)
        monkeypatch.setattr(f"exact.native.{module}.search._open", lambda *_: None)
    for strategy in (*strategies.OnTargets.__subclasses__(), *people_strategies.Passes.__subclasses__()):
        monkeypatch.setattr(strategy, "step", step)
    with pytest.raises(malbp.SolverError, match="a fault in a pass"):
        malbp.solve(replace(malbp.read("tonge"), people=people), workers=35, threads=2, time_limit=600)
