"""Self-contained pages and notebook tables. Templates escape all text; only our own SVG goes in as it is."""

from __future__ import annotations

import datetime
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from malbp.basics.errors import counted
from malbp.basics.version import __version__
from malbp.reports import changes, tables, words
from malbp.reports.text_table import TextTable

_TEMPLATES = Path(__file__).with_name("templates")


def render(template: Path | str, **values: Any) -> str:
    """One of our templates by its name, or another that extends them by its path."""
    path = _TEMPLATES / template
    return _environment(path.parent).get_template(path.name).render(date=datetime.date.today(), **values)


def fragment(table: TextTable | None, *sentences: str) -> str:
    return render("fragment.html", content=table, sentences=sentences)


@cache
def _environment(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    environment.globals.update(changes=changes, counted=counted, tables=tables, words=words, version=__version__)
    return environment


def _printable(value: object) -> object:
    if isinstance(value, str) and not hasattr(value, "__html__"):
        return words.printable(value)
    return value
