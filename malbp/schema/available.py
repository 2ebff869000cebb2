"""A working time without a unit is in the tasks' unit. But people who type 7.5 or 7:30 mean hours."""

from __future__ import annotations

import logging
import re
from fractions import Fraction

from malbp.basics.durations import amounts_in
from malbp.basics.errors import InputError, quote
from malbp.basics.faults import Fault
from malbp.basics.quantities import show, show_time
from malbp.basics.units import seconds_in
from malbp.schema.instance import Instance

_HOURS_A_DAY, _MINUTES_A_DAY = 24, 1440
_FAR_SHORT = 10  # times, by which no line could meet the demand


def question_the_unit(instance: Instance, typed: object, taken: Fraction, demand: int | None, most: int) -> None:
    """Refuse a time that makes no sense as it was `taken`, and remark on one that merely could be hours.

    `most` is the largest crew.
    """
    unit, text = instance.time_unit, str(typed).strip()
    clock = re.fullmatch(r"(\d{1,3}):(\d\d)", text)
    if clock:
        number, in_hours = Fraction(clock[1]), f"{int(clock[1])} h {int(clock[2])} min"
    elif _leaves_no_doubt(text, unit):
        return
    else:
        number, in_hours = taken, f"{show(taken, exact=False)} h"
    could_be_a_shift = number <= _HOURS_A_DAY
    if number > _MINUTES_A_DAY or not (seconds_in(unit) or could_be_a_shift):
        return

    needed = max(task.time for task in instance.tasks) / most * (demand or 1)  # by the fastest line of all
    remedy = f"write {quote(in_hours)}"
    if not seconds_in(unit):
        remedy += ", and name the tasks' unit with ‹time_unit›"
    elif not could_be_a_shift and not clock and seconds_in(unit) == 1:
        remedy += f"; for minutes, write {quote(f'{show(taken, exact=False)} min')}"
    doubt = f"‹available {text}› is taken as {show_time(taken, unit)}{'' if unit else ' in the unit of the tasks'}"
    is_a_short_shift = could_be_a_shift and seconds_in(unit) is not None
    if needed > _FAR_SHORT * taken or (is_a_short_shift and max(needed, instance.total_time) > taken):
        raise InputError(f"{doubt}, which is too short for the work. Were hours meant? Then {remedy}")
    if is_a_short_shift:
        logging.getLogger("malbp").warning(Fault(f"{doubt}. Were hours meant? Then {remedy}."))


def _leaves_no_doubt(text: str, unit: str) -> bool:
    has_unit = any(own for _, own in amounts_in(text) or ()) or bool(unit and text.endswith(unit))
    return has_unit or seconds_in(unit) == 3600
