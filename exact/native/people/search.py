"""Close the gap on a line with people: a quick opening, and then the strategies."""

from __future__ import annotations

import random

from exact.native.driver.scheduler import Scheduler
from exact.native.people.ascent import Ascent
from exact.native.people.incumbent import WithPeople
from exact.native.people.passes import widest
from exact.native.people.strategies import FINEST, FromAbove, FromBelow, Helping, Passes, Repairs

_ALONE = 2_000_000  # steps before other threads are worth starting
_FAR_ABOVE = 8  # times the bound. From there on, any line will do as the first.


def close_the_gap(incumbent: WithPeople, memory: int) -> None:
    run = incumbent.run
    threads = min(run.threads, 2)
    width = widest(incumbent.problem, memory // threads)
    ascent = Ascent(incumbent)
    helping = Helping() if threads > 1 else None
    from_above: list[FromAbove] = []
    from_above += [FromAbove(incumbent, width, from_above, ascent, helping, is_backwards=end) for end in (False, True)]
    _open(incumbent, from_above[0])
    passes = [*from_above, FromBelow(incumbent, width, from_above, ascent, helping, too_high=incumbent.upper)]
    strategies: list[Passes | Repairs | Ascent] = [*passes, ascent]
    if run.options.repairs and incumbent.objective != "moves":
        strategies.append(Repairs(incumbent, random.Random(run.seed)))
    if helping:
        helping.passes += passes
    scheduler = Scheduler(incumbent, [*strategies, helping] if helping else strategies)
    scheduler.finish(threads, lambda: sum(each.work for each in strategies) >= _ALONE)


def _open(incumbent: WithPeople, passes: Passes) -> None:
    """A bisection with narrow passes. Until there is a line, it doubles the value."""
    low = incumbent.lower
    while not incumbent.is_over() and low < incumbent.upper * (1 - FINEST):
        upper = incumbent.upper
        value = min(upper, incumbent.at_least(min((low + upper) / 2, 2 * low or upper)))
        if incumbent.line is None and low > _FAR_ABOVE * incumbent.lower:
            value = upper
        if incumbent.line and value == upper:
            return
        passes.try_below(value, is_backwards=False)
        if incumbent.upper == upper:
            low = max(value, incumbent.lower)
