"""How a value gets into a notebook."""

from __future__ import annotations


class Shown:
    """The one place in which values reach up to the reports."""

    def _repr_html_(self) -> str:
        from malbp.reports import notebook

        return notebook.to_html(self)
