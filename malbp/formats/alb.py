"""The `.alb` format of assembly-line-balancing.de: sections under headings such as `<task times>`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from malbp.basics import limits
from malbp.basics.errors import InputError, counted, quote, suggest
from malbp.basics.quantities import to_count, to_max_per_station, to_workers
from malbp.basics.times import to_cycle_time
from malbp.formats.draft import Draft
from malbp.formats.findings import PLAIN_FORM
from malbp.formats.text import numbered_lines
from malbp.schema.instance import Instance

_Lines: TypeAlias = list[tuple[str, str]]

PARALLELISM = "maximum degree of parallelism"
_SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "number of tasks": ("count", lambda value: to_count(value, "the number of tasks", limits.MAX_TASKS)),
    "cycle time": ("cycle_time", lambda value: to_cycle_time(_with_point(value))),
    "number of stations": ("workers", to_workers),
    PARALLELISM: ("max_per_station", to_max_per_station),
}
RULE_SECTIONS = {"together": "linked tasks", "apart": "incompatible tasks"}
_KNOWN = (*_SETTINGS, *RULE_SECTIONS.values(), "order strength", "task times", "precedence relations")
_WORKERS_A_STATION = re.compile(
    r"max\w*\.? (number of )?(parallel (work)?stations|(workers|operators) (per|a) (work)?station)"
)
_TIME = re.compile(r"([^\s:]+)[\s:]+(\S+)")
_PAIR = re.compile(r"([^\s,]+)(?:\s*,\s*|\s+)([^\s,]+)")


def parse(text: str, name: str, draft: Draft) -> Instance:
    draft.findings.facts["format"] = "alb"
    sections = _sections(text, draft)
    settings: dict[str, Any] = {}
    for heading, (setting, convert) in _SETTINGS.items():
        for place, line in sections.get(heading, []):
            with draft.findings.at(place):
                if setting in settings:
                    raise InputError(f"<{heading}> has a second value, {quote(line)}; keep one")
                settings[setting] = convert(line)
    if "workers" in settings:
        draft.findings.notes.append("took <number of stations> as the number of workers")

    times = sections.get("task times")
    if not times:
        raise InputError("there are no <task times>; add that section, with a task and its time on each line")
    if (count := settings.pop("count", len(times))) != len(times):
        draft.findings.fault(
            sections["number of tasks"][0][0],
            f"the file announces {counted(count, 'task')} but has {counted(len(times), 'time')}; correct one",
        )
    for place, task, time in _pairs(times, _TIME, "a task and its one time, such as 3 12.5", draft):
        draft.add_task(place, task, time=_with_point(time))
    for place, before, after in _pairs(sections.get("precedence relations", []), _PAIR, "an arc: i,j", draft):
        draft.add_arc(place, before, after)
    for kind, heading in RULE_SECTIONS.items():
        for place, line in sections.get(heading, []):
            if len(set(ids := re.split(r"[\s,]+", line))) < 2:
                draft.findings.fault(place, f"{quote(line)} is not two or more tasks; write them as i,j")
            draft.add_group(place, kind, ids)
    return draft.finish(name=name, **settings)


def _sections(text: str, draft: Draft) -> dict[str, _Lines]:
    sections: dict[str, _Lines] = {}
    heading = None
    for count, (place, line) in enumerate(numbered_lines(text)):
        if count > 2 * limits.MAX_ARCS:
            raise InputError(f"there are more than the limit of {limits.MAX_ARCS:,} arcs; drop implied ones")
        if heading == "end":
            raise InputError(f"{place}: {quote(line)} comes after <end>; move it before, or remove it")
        if line.startswith("<") and line.endswith(">"):
            heading = " ".join(line[1:-1].lower().split())
            heading = PARALLELISM if _WORKERS_A_STATION.fullmatch(heading) else heading
            sections.setdefault(heading, [])
        elif heading is None:
            raise InputError(f"{place}: {quote(line)} is under no heading; start with <number of tasks>")
        else:
            sections[heading].append((place, line))
    for name, lines in sections.items():
        if lines and "direction" in name:
            raise InputError(f"{lines[0][0]}: <{name}> is for a two-sided line; remove it for one side. {PLAIN_FORM}")
        if lines and name not in _KNOWN:
            draft.findings.fault(
                lines[0][0],
                f"the section {quote(f'<{name}>')} is not supported{suggest(name, _KNOWN)}, and may hold a "
                "constraint; remove it to balance the line without it",
            )
    if heading != "end":
        draft.findings.fault("the end", "there is no <end>, so the file may be cut short; add that line if it is whole")
    return sections


def _pairs(lines: _Lines, pattern: re.Pattern[str], what: str, draft: Draft) -> Iterator[tuple[str, str, str]]:
    for place, line in lines:
        if match := pattern.fullmatch(line):
            yield place, match[1], match[2]
        else:
            draft.findings.fault(place, f"{quote(line)} is not {what}; correct it")


def _with_point(number: str) -> str:
    """These files often have decimal commas, but 1,000 could as well be a thousand, and is left to fail."""
    return number if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number) else number.replace(",", ".")
