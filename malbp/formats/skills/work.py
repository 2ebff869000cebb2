"""What a cell of a skill matrix may name: a task by its id or its name, or a machine type."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cache

from malbp.basics.spelling import fold
from malbp.formats.table.references import Ids, loosely
from malbp.formats.words import says_only
from malbp.schema.instance import Instance
from malbp.schema.stock import is_by_hand

BY_HAND = "manual"
_WITH_A_VALUE = re.compile(r"(.+?) ?(?:[(\[:=] ?|[- ]+(?=[\d.,]+ ?%)|(?=%))([^;/()\[\]]+?)[)\]]?$")


class Work:
    """`tasks` has the ids that each piece of work stands for, by its key. `machines` are the keys of machine types."""

    def __init__(self, instance: Instance) -> None:
        machines = defaultdict[str, list[str]](list, {BY_HAND: []})
        names = defaultdict(list)
        for task in instance.tasks:
            machines[_key(task.machine) or BY_HAND].append(task.id)
            for key in {_key(text) for text in (task.name, f"{task.id} {task.name}", f"{task.name} {task.id}")} - {""}:
                names[key].append(task.id)
        self.instance = instance
        self.tasks = machines | names | {_key(task.id): [task.id] for task in instance.tasks}
        self.machines = machines.keys() - names.keys()
        self._ids = Ids(self.tasks, key=_key, dashes="list")
        self.find = cache(self._find)

    def _find(self, cell: str) -> str:
        """Its key, or nothing. It may have something in brackets or after a colon, or be like 'Task 3'."""
        word, _, rest = cell.partition(" ")
        texts = (
            cell,
            _WITH_A_VALUE.sub(r"\1", cell[:200], count=1) if value_in(cell) else "",
            rest if says_only(word, "task") else "",
        )
        return next((key for key in map(_key, texts) if key in self.tasks), "")

    def listed_in(self, cell: str) -> list[str]:
        """The parts of a list, each for `find`. A name may have a comma or a slash in it."""
        found = []
        for part in filter(None, re.split(r" *(?:[;\n|；]| / ) *", cell)):
            if re.search("[%:=(]", part) and _key(part) not in self.tasks:
                found += re.split(r" *(?:/|,(?!\d)) *", part)
            else:
                found += [part] if self.find(part) else self._ids.listed_in(part)
        return found


def value_in(cell: str) -> str:
    """The '80%' of 'press (80%)', or the 's' of 'Set zip (s)'."""
    parts = _WITH_A_VALUE.fullmatch(cell[:200])
    return parts[2] if parts and re.search(r"\d|^(%|s|min)$", parts[2]) else ""


def _key(text: str) -> str:
    """Punctuation counts only between digits, where 1.1 is not 11."""
    plain = BY_HAND if is_by_hand(text) else loosely(text[:1000])
    if not any(map(str.isalpha, plain)) or len(plain) > 100:
        return plain
    return re.sub(r"(?<!\d) | (?!\d)", "", fold(plain.replace("&", " and ")))
