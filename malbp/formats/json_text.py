"""JSON, read exactly: decimals stay decimals, and no repeated field is dropped."""

from __future__ import annotations

import json
import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from itertools import accumulate, islice
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.documents.instance import InstanceDocument, TaskEntry
from malbp.schema.instance import Instance, with_reading
from malbp.schema.reading import Reading

_NOT_A_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)
_MOST_BRACKETS = 8 * limits.MAX_TASKS
_TASK_FIELDS = TaskEntry.__struct_fields__
_FIELDS = ("format", "version", *InstanceDocument.__struct_fields__)


def parse(text: str) -> Any:
    if text.count(",") > limits.MAX_CELLS:
        raise InputError(f"the JSON has more than the limit of {limits.MAX_CELLS:,} values; keep only the line in it")
    brackets = _NOT_A_BRACKET.sub("", text)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in brackets)
    if any(depth > limits.MAX_JSON_DEPTH for depth in depths):
        raise InputError(f"the JSON is nested over {limits.MAX_JSON_DEPTH} deep, which is the limit; flatten it")
    if len(brackets) > _MOST_BRACKETS:
        raise InputError(f"the JSON holds more than the limit of {limits.MAX_TASKS:,} tasks; split the line")
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_to_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}); correct it there") from None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        raise InputError("a number in the JSON is far out of range; correct it") from None


def is_within_the_limits(data: bytes) -> bool:
    """Whether `parse` is sure to take it. A bracket within a text counts here too."""
    brackets = 2 * (data.count(b"[") + data.count(b"{"))
    return data.count(b",") <= limits.MAX_CELLS and brackets <= _MOST_BRACKETS


def is_instance(document: Any) -> bool:
    """Whether a document is meant to be ours, and so must be right in every field. Others are read as tables."""
    if not isinstance(document, dict):
        return not isinstance(document, list)
    tasks = document.get("tasks")
    if str(document.get("format")).startswith("malbp") or "rules" in document or _has_our_models(document):
        return True
    if not isinstance(tasks, list) or not tasks or not all(isinstance(task, dict) for task in tasks):
        return not any(isinstance(value, list | dict) and value for value in document.values()) or isinstance(
            tasks, list
        )
    names = {name for task in tasks for name in task}
    others = (names - {*_TASK_FIELDS}) | (document.keys() - {*_FIELDS})
    misspelt = any(get_close_matches(name[:40], (*_TASK_FIELDS, *_FIELDS), cutoff=0.85) for name in islice(others, 100))
    return "id" in names and bool({"time", "observations"} & names) and (misspelt or not others)


def _has_our_models(document: dict[str, Any]) -> bool:
    tasks = document.get("tasks")
    timed = isinstance(tasks, list) and any(
        isinstance(task, dict) and isinstance(task.get("times"), dict) for task in tasks
    )
    return timed or isinstance(document.get("models"), dict)


def to_instance(document: Any, name: str) -> Instance:
    if isinstance(document, dict) and not document.get("name"):
        document["name"] = name
    instance = Instance.from_dict(document)
    return with_reading(instance, Reading(format="JSON", notes=instance.reading.notes if instance.reading else ()))


def _to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        [(repeated, _)] = Counter(name for name, _ in pairs).most_common(1)
        where = f"task {quote(entry['id'])}" if "id" in entry else "one object"
        raise InputError(f"the field {quote(repeated)} is given twice in {where}; keep one")
    return entry
