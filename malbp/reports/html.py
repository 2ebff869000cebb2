"""Self-contained pages and notebook tables. Templates escape all text; only our own SVG goes in as it is."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from malbp.basics.version import __version__
from malbp.reports import words
from malbp.reports.tables import TextTable

_TEMPLATES = Path(__file__).with_name("templates")


def render(template: Path | str, **values: Any) -> str:
    """One of our templates by its name, or another that extends them by its path."""
    folders = (template.parent, _TEMPLATES) if isinstance(template, Path) else (_TEMPLATES,)
    return _environment(folders).get_template(Path(template).name).render(**values)


def fragment(table: TextTable | None, *sentences: str) -> str:
    return render("fragment.html", content=table, sentences=sentences)


@cache
def _environment(folders: tuple[Path, ...]) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: (
            words.printable(value) if isinstance(value, str) and not hasattr(value, "__html__") else value
        ),
    )
    environment.globals |= {"words": words, "version": __version__}
    return environment
