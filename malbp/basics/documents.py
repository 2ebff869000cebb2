"""What the JSON documents share: a format name, a version and named fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain

from malbp.basics.errors import InputError, quote, refuse, suggest


def check_header(document: object, format: str, newest: int) -> None:
    """A document written by hand may leave out its format and version, but may not give others."""
    if not isinstance(document, Mapping):
        raise InputError(f"this is not a {format} document, which is one JSON object: {{...}}")
    if document.get("format", format) != format:
        raise InputError(f"the format is {quote(document['format'])}, where a {format} file is needed")
    version = document.get("version", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"the version is {quote(version)}; give a whole number, such as {newest}")
    if version > newest:
        raise InputError(f"this is version {quote(version)} of {format}, newer than {newest}; upgrade malbp")


def check_fields(entry: object, what: str, required: Sequence[str], optional: Sequence[str]) -> None:
    """Refuse missing and unknown fields: an unknown one may be a constraint, which must not get lost."""
    if not isinstance(entry, Mapping):
        raise InputError(f"{what} is {quote(entry)}; give an object with {', '.join(map(quote, required or optional))}")
    known = (*required, *optional)
    missing = (f"{what} has no {quote(name)}; add it" for name in required if name not in entry)
    unknown = (
        f"{what} has the unknown field {quote(name)}{suggest(str(name), known)}; the fields are {', '.join(known)}"
        for name in entry
        if name not in known
    )
    refuse(chain(missing, unknown))
