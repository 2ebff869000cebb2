"""Close the gap on a line with people: a quick opening, and then the strategies."""

from __future__ import annotations

import random
from fractions import Fraction

from exact.native.driver.scheduler import Scheduler
from exact.native.people.ascent import Ascent
from exact.native.people.incumbent import WithPeople
from exact.native.people.passes import widest
from exact.native.people.staff import is_large
from exact.native.people.strategies import FINEST, FromAbove, FromBelow, Helping, Passes, Repairs
from malbp.reasoning.figures import workers_of

_ALONE = 2_000_000  # steps before other threads are worth starting
_FAR_ABOVE = 8  # times the bound. From there on, any line will do as the first.
_LOSS = Fraction(104, 100)  # what a line loses in balance when its spare people join it


def close_the_gap(incumbent: WithPeople, memory: int) -> None:
    run = incumbent.run
    threads = min(run.threads, 2)
    width = widest(incumbent.problem, memory // threads)
    ascent = Ascent(incumbent)
    helping = Helping() if threads > 1 else None
    from_above: list[FromAbove] = []
    from_above += [FromAbove(incumbent, width, from_above, ascent, helping, is_backwards=end) for end in (False, True)]
    if is_large(incumbent.problem):
        from_above[0].width = 1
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
        value = min(value, _with_everyone(incumbent, low))
        if incumbent.line and value == upper:
            return
        passes.try_below(value, is_backwards=False)
        if incumbent.upper == upper:
            low = max(value, incumbent.lower)


def _with_everyone(incumbent: WithPeople, low: Fraction) -> Fraction:
    """A guess above `low` at the cycle time, if the incumbent's spare people were placed too."""
    if incumbent.line is None or incumbent.objective != "cycle_time":
        return incumbent.upper
    guess = incumbent.upper * _LOSS * workers_of(incumbent.line) / (incumbent.problem.workers or 1)
    return incumbent.at_least(guess) if guess > low else incumbent.upper
