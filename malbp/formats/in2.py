"""Scholl's `.IN2`: the task count, one time a line, `i,j` arcs, and usually `-1,-1` with free text after."""

from __future__ import annotations

import re

from malbp.basics import limits
from malbp.basics.errors import InputError, counted, quote
from malbp.basics.quantities import to_count
from malbp.formats.draft import Draft
from malbp.formats.other_problems import PLAIN_FORM, SEVERAL_TIMES
from malbp.formats.text import numbered_lines
from malbp.schema.instance import Instance

_ARC = re.compile(r"(-?\d{1,9})\s*[,;\s]\s*(-?\d{1,9})")


def parse(text: str, name: str) -> Instance:
    lines = numbered_lines(text)
    place, line = next(lines)
    count = to_count(line, f"{place}: the number of tasks", limits.MAX_TASKS)
    draft = Draft("IN2")
    for task in range(1, count + 1):
        place, line = next(lines, ("the end", ""))
        if re.fullmatch(r"(([\d.]+|inf)\s+){2,}([\d.]+|inf)", line, re.IGNORECASE):
            raise InputError(f"{place}: {SEVERAL_TIMES}")
        if not line or _ARC.fullmatch(line):
            raise InputError(
                f"{place}: the file announces {counted(count, 'task')} but has {counted(task - 1, 'time')} "
                "before this; correct the count, or give each time on its own line, with a decimal point. "
                f"Or make it a table. {PLAIN_FORM}"
            )
        draft.add_task(place, str(task), line)
    for place, line in lines:
        if not (arc := _ARC.fullmatch(line)):
            remedy = "write it as i,j, check the number of tasks, and put any free text after -1,-1"
            draft.fault(place, f"{quote(line)} is not an arc; {remedy}")
        elif arc.groups() == ("-1", "-1"):
            if next(lines, None):
                draft.skipped.append(f"the free text after the end mark on {place}")
            break
        else:
            draft.add_arc(place, str(int(arc[1])), str(int(arc[2])))
    return draft.finish(name=name)
