"""An instance while it is being read, from whatever format."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError, quote, suggest
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import check_cell
from malbp.formats.stations import Fixed
from malbp.schema.instance import Instance
from malbp.schema.network import loop_fault
from malbp.schema.task import Task

_MOST_SUGGESTIONS = 5  # each scans every id
_BY_A_SPREADSHEET = r"\d+\.\d+|\d{4}-\d\d-\d\d.*"


class Draft:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.tasks: dict[str, dict[str, Any]] = {}  # the arguments of each `Task`
        self.places: dict[str, str] = {}
        self.left_out: set[str] = set()  # tasks that do not count, but pass on their predecessors
        self.predecessors: defaultdict[str, dict[str, str]] = defaultdict(dict)  # each with the place of its arc
        self.groups: dict[str, dict[frozenset[str], list[str]]] = {"together": {}, "apart": {}}
        self.fixed: list[Fixed] = []
        self.arcs = 0

    def add_task(self, place: str, id: str, **arguments: Any) -> None:
        if id in self.tasks:
            self.findings.fault(place, f"the id {quote(id)} is repeated from {self.places[id]}; give each task its own")
        self.tasks[id] = arguments
        self.places[id] = place
        if len(self.tasks) > limits.MAX_TASKS:
            raise InputError(f"there are more than the limit of {limits.MAX_TASKS:,} tasks; split the line")

    def add_arc(self, place: str, before: str, after: str) -> None:
        """Call this once all tasks are added."""
        self.arcs += 1
        if self.arcs > limits.MAX_ARCS:
            raise InputError(f"there are more than the limit of {limits.MAX_ARCS:,} arcs; drop implied ones")
        if before not in self.tasks and not self.check(place, before, f"the predecessor of {quote(after)}"):
            return
        if after in self.tasks or self.check(place, after, f"the successor of {quote(before)}"):
            self.predecessors[after][before] = place

    def add_group(self, place: str, kind: str, ids: list[str]) -> None:
        """Tasks for the rule 'together' or 'apart'."""
        ids = [id for id in dict.fromkeys(ids) if self.check(place, id, f"a task to keep {kind}") and id in self.tasks]
        if len(ids) > 1:
            self.groups[kind].setdefault(frozenset(ids), ids)

    def check(self, place: str, id: str, what: str) -> bool:
        """Whether there is such a task. If not, that is a fault."""
        if id in self.tasks or id in self.left_out:
            return True
        hint = suggest(id, self.tasks) if len(self.findings.faults) < _MOST_SUGGESTIONS else ""
        remedy = "correct the id, or add that task"
        if re.fullmatch(_BY_A_SPREADSHEET, id):
            remedy = "if the spreadsheet has made a number or a date of a list, format it as text, and type it again"
        with self.findings.at(place):
            raise InputError(f"{what} is {quote(check_cell(id, what))}, which is an unknown task{hint}; {remedy}")
        return False

    def _predecessors_of(self, id: str) -> list[str]:
        found = list(self.predecessors[id])
        seen = set(found)
        for before in found if self.left_out else ():  # which grows meanwhile
            if before in self.left_out:
                found += [earlier for earlier in self.predecessors[before] if earlier not in seen]
                seen.update(self.predecessors[before])
        return [before for before in found if before not in self.left_out]

    def finish(self, **settings: Any) -> Instance:
        self.findings.refuse()
        tasks = []
        for id, arguments in self.tasks.items():
            try:
                if not arguments.keys() & {"time", "times", "observations"}:
                    raise InputError(f"task {quote(id)} has no time; fill it in, with 0 if it takes none")
                tasks.append(Task(id, predecessors=self._predecessors_of(id), **arguments))
            except InputError as error:
                self.findings.fault(self.places[id], error.problems[0])
        self.findings.refuse()
        groups = {kind: list(own.values()) for kind, own in self.groups.items()}
        try:
            return Instance(tasks, rules=groups, **settings)
        except InputError as error:
            loop = error.problems[0].tasks
            if not loop:
                raise
            arcs = (self.predecessors[after].get(before) for before, after in pairwise((*loop[:10], loop[0])))
            places = "; ".join(sorted(set(filter(None, arcs)), key=lambda place: (len(place), place)))
            raise InputError(loop_fault(list(loop)).at(places or self.places[loop[0]])) from None
