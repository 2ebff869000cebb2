"""Find solvers by name, through the entry point group `malbp.solvers`, and import them on first use."""

from __future__ import annotations

import hashlib
import importlib.util
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from malbp.errors import InputError, SolverError, quote, suggest
from malbp.solver import Solver

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

DEFAULT_SOLVER = "native"
OUR_SOLVERS = ("native", "hga", "cpsat", "highs")

_OUR_PACKAGES = ("heuristics", "exact")


@dataclass(frozen=True)
class Choice:
    """A solver as the user names it, `name` or `name:option=value:option=value`."""

    name: str
    options: Mapping[str, Any]

    def __str__(self) -> str:
        return ":".join([self.name, *(f"{option}={value}" for option, value in self.options.items())])


def choose(text: str, options: Mapping[str, Any] | None = None) -> Choice:
    """Parse a solver's name and options, and check the name, without importing the solver."""
    if not isinstance(text, str):
        raise InputError(f"the solver is {quote(text)}; give its name, one of {', '.join(names())}")
    parts = text.strip().split(":")
    given = {}
    while len(parts) > 1 and "=" in parts[-1]:
        option, _, value = parts.pop().partition("=")
        given[option.strip().replace("-", "_")] = value.strip()
    name = ":".join(parts)
    if (path := _file_of(name)) is not None:
        if not path.is_file():
            raise InputError("there is no such file; give a solver as path/to/file.py:name", source=str(path))
    elif name not in _entry_points():
        raise InputError(
            f"there is no solver {quote(name)}{suggest(name, names())}; the solvers are {', '.join(names())}"
        )
    return Choice(name, dict(reversed(given.items())) | dict(options or {}))


def names() -> list[str]:
    """The installed solvers, ours first."""
    return [name for name in OUR_SOLVERS if name in _entry_points()] + sorted(_entry_points().keys() - OUR_SOLVERS)


@cache
def load(name: str) -> Solver:
    if name in OUR_SOLVERS:
        for package in _OUR_PACKAGES:
            _refuse_shadow(package)
    try:
        loaded = _entry_points()[name].load() if (path := _file_of(name)) is None else _import(path, name)
    except Exception as error:
        raise SolverError(f"the solver {quote(name)} could not be imported: {error!r}") from error
    if isinstance(loaded, Solver):
        return loaded
    if not callable(loaded):
        raise SolverError(f"the solver {quote(name)} is neither a function nor a malbp.Solver")
    return Solver(loaded)


def configure(choice: Choice) -> Any:
    """The solver's options, with the user's values checked and converted."""
    kind = load(choice.name).options
    if not choice.options:
        return kind() if kind else None
    known = option_defaults(choice.name)
    for option in choice.options:
        if option not in known:
            raise InputError(
                f"{choice.name} has no option {quote(option)}{suggest(str(option), known)}; "
                f"its options are: {', '.join(known) or 'none'}"
            )
    import msgspec

    try:
        return msgspec.convert(choice.options, kind, strict=False)
    except msgspec.ValidationError as error:
        detail = str(error).replace("$.", "").replace(" - at ", " for ")
        raise InputError(f"the options of {choice} are wrong: {detail}; see `malbp solvers`") from None


def option_defaults(name: str) -> dict[str, Any]:
    import msgspec

    kind = load(name).options
    return dict(msgspec.to_builtins(kind())) if kind else {}


def _file_of(name: str) -> Path | None:
    """The file of a solver that is named as `path/to/file.py:name`."""
    path = name.rpartition(":")[0]
    return Path(path) if path.endswith(".py") else None


def _import(path: Path, name: str) -> Any:
    module_name = f"_malbp_plug_in_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(module_name, path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))  # for the file's own helpers
    spec.loader.exec_module(module)
    return getattr(module, name.rpartition(":")[2])


@cache
def _entry_points() -> dict[str, EntryPoint]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group="malbp.solvers")}


def _refuse_shadow(package: str) -> None:
    """Our packages have common names, so someone's own module may be found in their place."""
    if package in sys.modules:
        found = getattr(sys.modules[package], "__file__", None)
    else:
        spec = importlib.util.find_spec(package)
        found = spec.origin if spec else None
    ours = Path(__file__).parent.parent / package / "__init__.py"
    if found and Path(found).resolve() != ours.resolve():
        raise InputError(
            f"this shadows malbp's own package {quote(package)}, which the solvers need; rename it, or run "
            "Python from another folder",
            source=found,
        )
