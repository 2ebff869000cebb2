"""Import a package's public names on their first use."""

from __future__ import annotations

import sys
from importlib import import_module

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    from collections.abc import Callable


def export_lazily(package: str, homes: dict[str, str]) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The package's `__getattr__` and `__dir__`. `homes` lists the names in each module; the others are modules."""
    namespace = vars(sys.modules[package])
    home_of = {name: module for module, names in homes.items() for name in names.split()}

    def get(name: str) -> object:
        if name not in namespace["__all__"]:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        found = getattr(import_module(home_of[name]), name) if name in home_of else import_module(f"{package}.{name}")
        return namespace.setdefault(name, found)

    return get, lambda: sorted({*namespace, *namespace["__all__"]})
