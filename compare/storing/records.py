"""A finished run as a document, and the digests by which runs and proofs are found."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import msgspec

from compare.results.runs import Record
from malbp.basics.derived import derived
from malbp.basics.errors import InputError
from malbp.documents import migrations, solution, structs
from malbp.documents.comparison import RUN, RunDocument
from malbp.results.result import with_its_run
from malbp.results.stored import stored_line
from malbp.schema.instance import Instance, network_of
from malbp.schema.line import EvaluatedLine
from malbp.schema.question import Question

_OF_THE_LINE = ("question", "stations", "cycle_time", "cycle_time_exact")

Verified = dict[tuple[int, bytes], EvaluatedLine]  # the runs of a study often end with the same line


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


@derived
def fingerprint(instance: Instance) -> str:
    """Of all that bears on a result. The names of the line and its tasks do not, nor its default question."""
    document = instance.to_dict()
    tasks = [{name: value for name, value in task.items() if name != "name"} for task in document["tasks"]]
    parts = [tasks, document.get("rules")]
    if instance.people:
        parts.append(document["people"])
    return digest(parts)


def case_key(instance: Instance, question: Question) -> str:
    """The same for all runs on one line and question. Stored proofs are named by it."""
    return digest({"instance": fingerprint(instance), "question": question.to_dict()})


def to_text(record: Record, run: Mapping[str, Any]) -> str:
    document = {**migrations.header(RUN), "run": run, **record.environment, "solution": record.result.to_dict()}
    return json.dumps(document, allow_nan=False) + "\n"


def to_document(fields: object) -> RunDocument:
    return structs.from_dict(RunDocument, migrations.upgraded(fields, RUN), "the run")


def to_record(stored: RunDocument, key: str, instance: Instance, label: str, verified: Verified) -> Record:
    """The stored line is verified again, and its figures are recomputed."""
    fields = migrations.upgraded({**stored.solution, "solver": label}, solution.FORMAT)
    asked = stored.run["question"]
    line = id(instance), msgspec.json.encode([asked, *map(fields.get, _OF_THE_LINE)])
    if line not in verified:
        found = stored_line(fields, instance)
        if found.question.to_dict() != asked:
            raise InputError("it answers another question")
        verified[line] = found
    result = with_its_run(verified[line], fields)
    environment = {name: getattr(stored, name) for name in ("threads", "parameters", "versions", "machine")}
    return Record(result, environment | {"starts": stored.run.get("starts", "own")}, key=key)


def may_be_falsely_proven(stored: RunDocument, instance: Instance) -> bool:
    return migrations.may_be_falsely_proven(stored.run, stored.solution, network_of(instance).times)
