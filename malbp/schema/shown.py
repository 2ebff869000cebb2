"""How a value gets into a notebook."""

from __future__ import annotations


class Shown:
    """Values know nothing of reports. Each package names the function that shows its values as an entry point."""

    def _repr_html_(self) -> str:
        from importlib.metadata import entry_points

        package = type(self).__module__.partition(".")[0]
        return str(entry_points(group="malbp.notebooks")[package].load()(self))
