"""A table is read again. What has changed in it since the last time is taken, and all else stays as on the page."""

from __future__ import annotations

import re
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from malbp.app.refitting import renaming, retasked
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.rules import KINDS
from malbp.schema.task import Task

_OF_A_TASK = ("name", "machine", "max_workers", "stations", "machine_time", "places")  # that the page can change
_BLANK = Task("blank", 0)


def new_ids(read: Instance, shown: Instance, new: Instance) -> dict[str, str]:
    """Ids that only count the rows change when a row is put in. Those tasks go by their names, or else their times."""
    numbers = [re.search(r"\d{1,9}$", task.id) for task in new.tasks]
    steps = {int(b[0]) - int(a[0]) if a and b else 0 for a, b in pairwise(numbers)}
    renamed = {}
    if len(steps) == 1 and min(steps) > 0:
        before, after = ([task.name or task.time for task in own.tasks] for own in (read, new))
        pairs: dict[int, int] = {}
        for _, old, end, now, stop in SequenceMatcher(None, before, after, autojunk=len(after) > 1000).get_opcodes():
            if end - old == stop - now:
                pairs |= zip(range(old, end), range(now, stop), strict=True)
        at_now: dict[object, int] = {name: at for at, name in enumerate(after) if isinstance(name, str)}
        for at, name in enumerate(before):  # a row that has moved
            if name in at_now and pairs.get(at) != at_now[name] and before.count(name) == 1 == after.count(name):
                pairs = {old: now for old, now in pairs.items() if now != at_now[name]} | {at: at_now[name]}
        for at, task in enumerate(read.tasks):
            renamed[task.id] = new.tasks[pairs[at]].id if at in pairs else f"{task.id} (old)"
    for task in shown.tasks:  # one that was added on the page, with an id that the table now has for another
        is_another = task.id in renamed.values() or tasks_by_id(new).get(task.id, task).name != task.name
        if task.id not in tasks_by_id(read) and is_another:
            renamed[task.id] = f"{task.id}+"
    return {old: now for old, now in renamed.items() if old != now}


def with_ids(instance: Instance, renamed: dict[str, str]) -> Instance:
    return retasked(instance, renaming(instance.tasks, renamed), renamed) if renamed else instance


def as_if_read(shown: Instance, new: Instance) -> Instance:
    """For a scenario that does not have its last reading. What the table has none of is taken to be from the page."""
    blanks = {name: getattr(_BLANK, name) for name in (*_OF_A_TASK, "predecessors")}
    lacking = {name: blank for name, blank in blanks.items() if all(getattr(own, name) == blank for own in new.tasks)}
    tasks = tuple(replace(task, **lacking) for task in shown.tasks)
    unit = new.time_unit and shown.time_unit
    return Instance(tasks, name=new.name, time_unit=unit, models=shown.models)


def merged(read: Instance, shown: Instance, new: Instance) -> Instance:
    """`read` is how the table was, and `shown` what the page has made of that."""
    was, has, now = map(tasks_by_id, (read, shown, new))
    has_its_models = shown.models.keys() == new.models.keys()
    tasks = [
        _task(was[id], has[id], task, has_its_models) if id in was and id in has else task
        for id, task in now.items()
        if id in has or was.get(id) != task
    ]
    tasks += [task for id, task in has.items() if id not in was and id not in now and has_its_models]
    ids = {task.id for task in tasks}
    for at, task in enumerate(tasks):
        before = tuple(filter(ids.__contains__, task.predecessors))
        time: Any = None if task.times else task.time  # a mean is made anew
        tasks[at] = replace(task, predecessors=before, time=time)
    own = _kept(read, shown, new, "name", "time_unit", "people")
    if has_its_models:
        own["models"] = {
            model: shown.models[model] if read.models.get(model) == demand else demand
            for model, demand in new.models.items()
        }
    rules = replace(new.rules, **_kept(read.rules, shown.rules, new.rules, *KINDS))
    return retasked(new, tasks, {}, rules=rules, **own)


def _kept(read: object, shown: object, new: object, *names: str) -> dict[str, Any]:
    """The page's values, of those fields that the table has not changed."""
    return {name: getattr(shown, name) for name in names if getattr(read, name) == getattr(new, name)}


def _task(read: Task, shown: Task, new: Task, has_its_models: bool) -> Task:
    own = _kept(read, shown, new, *_OF_A_TASK)
    if has_its_models and (read.times or read.time) == (new.times or new.time):
        own |= {"time": None if shown.times else shown.time, "times": shown.times}
    kept = [id for id in shown.predecessors if id in new.predecessors or id not in read.predecessors]
    return replace(new, predecessors=(*kept, *(id for id in new.predecessors if id not in read.predecessors)), **own)
