"""Between values, the Structs that declare a document's fields, and JSON values."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from itertools import chain
from typing import Annotated, Any, TypeAlias, TypeVar

import msgspec
from msgspec import UNSET, Struct, UnsetType

from malbp.basics.errors import InputError, quote, refuse, suggest
from malbp.basics.quantities import plain
from malbp.documents.migrations import header

_Struct = TypeVar("_Struct", bound=Struct)
_Value = TypeVar("_Value")

Optional: TypeAlias = _Value | UnsetType | None  # of a field that is left out where it does not apply
Figure: TypeAlias = Annotated[float, msgspec.Meta(ge=0, le=1e300)]

_EXACT = "_exact"


def filled(kind: type[_Struct], source: object, **given: Any) -> _Struct:
    """Each field is as `given`, or else the `source`'s attribute of its name.

    A fraction becomes a float, and in the field `name_exact` text. A field that is `UNSET` by default stays so
    for None or an empty text.
    """
    values = {}
    for name, attribute, is_optional in _fields_of(kind):
        value = given[attribute] if attribute in given else getattr(source, attribute, None)
        if is_optional and (value is None or value == ""):
            continue
        if type(value) is Fraction:
            value = float(value) if name == attribute else str(value)
        elif isinstance(value, tuple):
            value = list(value)
        values[name] = value
    return kind(**values)


@cache
def _fields_of(kind: type[Struct]) -> list[tuple[str, str, bool]]:
    return [
        (field.name, field.name.removesuffix(_EXACT), field.default is UNSET) for field in msgspec.structs.fields(kind)
    ]


def to_dict(document: object) -> Any:
    """As JSON values."""
    return msgspec.to_builtins(document, enc_hook=_to_json)


def to_document(format: str, fields: Struct) -> dict[str, Any]:
    return {**header(format), **to_dict(fields)}


def _to_json(value: object) -> object:
    if isinstance(value, Fraction):
        return plain(value)
    return dict(value) if isinstance(value, Mapping) else str(value)


def from_dict(kind: type[_Struct], document: object, what: str) -> _Struct:
    try:
        return msgspec.convert(document, kind)
    except msgspec.ValidationError as error:
        raise InputError(f"a field of {what} is wrong: {in_words(error)}; correct it, or leave it out") from None


def in_words(error: msgspec.ValidationError) -> str:
    return str(error).replace("$.", "").replace(" - at ", " for ")


def arguments_in(entry: object, what: str, kind: type[Struct], *required: str) -> dict[str, Any]:
    """The fields of an entry that are not null, as the arguments of a value that checks them itself.

    An unknown field is refused: it may be a constraint, which must not get lost.
    """
    known = kind.__struct_fields__
    if not isinstance(entry, Mapping):
        raise InputError(f"{what} is {quote(entry)}; give an object with {', '.join(map(quote, required or known))}")
    missing = (f"{what} has no {quote(name)}; add it" for name in required if name not in entry)
    unknown = (
        f"{what} has the unknown field {quote(name)}{suggest(str(name), known)}; the fields are {', '.join(known)}"
        for name in entry
        if name not in known
    )
    refuse(chain(missing, unknown))
    return {name: value for name, value in entry.items() if value is not None or name in required}
