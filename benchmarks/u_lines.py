"""U-lines: Scholl's cases with single workers, and the ladder with crews."""

from __future__ import annotations

import csv
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from case_lists import own_suite
from common import duration, excess, print_table, study

import malbp
from malbp.schema.station import crossings

_SECONDS, _SAMPLE = 10, 12  # of the cases, cpsat gets one in so many


def scholl(graphs: Path) -> None:
    def rows() -> Iterator[list[object]]:
        for name in ("u-workers.csv", "u-cycle.csv"):
            if not (suite := graphs / name).exists():
                sys.exit(f"{graphs} lacks {name}; docs/methods/benchmarks.md says what it holds")
            whole = study(suite, ["native"], _SECONDS).comparisons
            sample = whole[::_SAMPLE]
            yield [f"`{name}`", "native", *_figures(whole, [case.results[0] for case in whole])]
            yield ["its sample", "native", *_figures(sample, [case.results[0] for case in sample])]
            yield ["its sample", "cpsat", *_figures(sample, [_by_cpsat(case.results[0]) for case in sample])]

    print_table(("Cases", "Solver", "Proven", "Best known reached", "Bettered", "Median time", "Mean time"), rows())


def _by_cpsat(result: malbp.Result) -> malbp.Result:
    return malbp.solve(result.instance, **result.question.to_dict(), solver="cpsat", time_limit=_SECONDS)


def _figures(cases: list, results: list[malbp.Result]) -> list[object]:
    excesses, times = list(map(excess, cases, results)), [result.runtime for result in results]
    return [
        f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
        sum(over <= 0 for over in excesses),
        sum(over < 0 for over in excesses),
        duration(statistics.median(times)),
        duration(statistics.mean(times)),
    ]


def ladder(graphs: Path) -> None:
    def outcome(result: malbp.Result) -> str:
        proven = "proven" if result.status == "optimal" else f"gap {result.gap:.2%}"
        return f"{float(result.cycle_time):.6g}, {proven}, {duration(result.runtime)}"

    def rows() -> Iterator[list[object]]:
        for case in csv.DictReader(own_suite(graphs, "ladder").read_text().splitlines()):
            line, workers = malbp.read(case["instance"]), int(case["workers"])
            straight, u = (malbp.solve(line, workers, layout=way, time_limit=_SECONDS) for way in ("straight", "u"))
            both = f"{crossings(u.stations)} of {len(u.stations)}"
            yield [line.name, workers, outcome(straight), outcome(u), both, outcome(_by_cpsat(u))]

    malbp.solve(malbp.read("jackson"), layout="u", memory_limit="2GB")  # under a limit, it compiles all first
    print_table(("Graph", "Workers", "Straight", "U", "On both legs", "U by `cpsat`"), rows())
