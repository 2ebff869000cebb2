"""Any two lines side by side, as a page. They may have other tasks, other units and other questions."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from malbp.checking.verifier import judge
from malbp.reports import changes, html, supervisor, words
from malbp.results.result import Baseline, Result
from malbp.schema.portions import one_by_one
from malbp.schema.today import Today


class Named(NamedTuple):
    name: str
    line: Result


def render(before: Named, after: Named, frame: str = "page.html") -> str:
    from malbp.reports.plan_page import side_by_side

    against = _against(before.line, after.line)
    return html.render(
        "two-lines.html",
        frame=frame,
        title=words.title("Before and after", replace(after.line, violations=())),
        before=before,
        after=after,
        pair=side_by_side(before.line, after.line),
        steps=changes.steps(against),
        new_work=after.line.question.is_shared and supervisor.new_work(against),
    )


def _against(before: Result, after: Result) -> Result:
    """With the other as its baseline. Stations are matched by their names, or else by their places."""
    today = Today.of(before.stations, keeps_numbers=False)
    if after.question.is_shared:
        today = one_by_one(today)
    question = replace(after.question, today=today, max_moves=None, new_stations=None)
    line = judge(after.instance, after.stations, question)
    return replace(after, question=question, stations=line.stations, baseline=Baseline(before, ()))
