"""JSON, read exactly: decimals stay decimals, and no repeated field is dropped."""

from __future__ import annotations

import json
import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from itertools import accumulate
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.schema.instance import Instance, with_reading
from malbp.schema.reading import Reading

_NOT_A_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)


def parse(text: str) -> Any:
    if text.count(",") > limits.MAX_CELLS:
        raise InputError(f"the JSON has more than the limit of {limits.MAX_CELLS:,} values; keep only the line in it")
    brackets = _NOT_A_BRACKET.sub("", text)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in brackets)
    if any(depth > limits.MAX_JSON_DEPTH for depth in depths):
        raise InputError(f"the JSON is nested over {limits.MAX_JSON_DEPTH} deep, which is the limit; flatten it")
    if len(brackets) > 8 * limits.MAX_TASKS:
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
