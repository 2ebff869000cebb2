"""How each formulation is searched."""

from __future__ import annotations

from exact.cpsat.cumulative import CumulativeModel
from exact.cpsat.paper import PaperModel
from exact.cpsat.running import minimise, refuse_large_numbers
from exact.cpsat.trials import Trials
from exact.frame import Frame
from exact.search import Search
from malbp.reasoning.problem import all_work


def search_paper(search: Search, frame: Frame) -> None:
    refuse_large_numbers(frame.steps * all_work(frame.problem))
    refuse_large_numbers(frame.problem.max_per_station * frame.objective(frame.upper))
    minimise(search, PaperModel(frame, search.run.options.linearisation, search.check))


def search_cumulative(search: Search, frame: Frame) -> None:
    """People's own times, and the count of machines, come with an objective of their own, and so need no trials."""
    refuse_large_numbers(max(all_work(frame.problem), frame.capacities[-1] * frame.workers))
    if frame.people or frame.counts_machines:
        minimise(search, CumulativeModel(frame, search.check))
    else:
        Trials(search, frame).run()
