"""Find solvers by name, through the entry point group `malbp.solvers`, and import them on first use."""

from __future__ import annotations

import hashlib
import importlib.util
import inspect
import sys
import types
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import msgspec

from malbp.basics import files, windows
from malbp.basics.errors import InputError, quote, suggest
from malbp.basics.interrupts import interrupt_deferred
from malbp.documents.structs import in_words
from malbp.reasoning.problem import Problem
from malbp.solving.run import Run
from malbp.solving.solver import Solver, SolverError, failure, name_of

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

DEFAULT_SOLVER = "native"
START_SOLVER = "priority"
COMPARED_SOLVERS = (DEFAULT_SOLVER, "hga", "cpsat", "highs", START_SOLVER)  # unless the user names others
OUR_SOLVERS = (*COMPARED_SOLVERS, "minlp")

_OUR_PACKAGES = ("heuristics", "exact")


@dataclass(frozen=True)
class Choice:
    """A solver as the user names it, `name` or `name:option=value:option=value`, or gives it, as a `solver`."""

    name: str
    options: Mapping[str, Any]
    solver: Solver | None = None

    def __str__(self) -> str:
        return ":".join([self.name, *(f"{option}={value}" for option, value in self.options.items())])


AnySolver: TypeAlias = str | Solver | Choice | Callable[[Problem, Run], None]


def choose(text: AnySolver, options: Mapping[str, Any] | None = None) -> Choice:
    """Parse a solver's name and options, and check the name, without importing the solver."""
    options = _without_numpy(options or {})
    if isinstance(text, Choice):
        return replace(text, options={**text.options, **options})
    if not isinstance(text, str):
        solver = _to_solver(text)
        return Choice(solver.name or name_of(solver.solve), _without_numpy(solver.chosen) | options, solver)
    parts = text.strip().split(":")
    given: dict[str, str] = {}
    while len(parts) > 1 and "=" in parts[-1]:
        option, _, value = parts.pop().partition("=")
        if given.setdefault(option.strip().replace("-", "_"), value.strip()) != value.strip():
            raise InputError(f"the solver {quote(text)} has two values for {quote(option)}; keep one")
    name = ":".join(parts)
    path = file_of(name)
    if path is not None:
        if not path.is_file():
            raise InputError("there is no such file; give a solver as path/to/file.py:name", source=str(path))
        wanted = name.rpartition(":")[2]
        if not wanted.isidentifier() or wanted.encode() not in files.read_bytes(path):
            raise InputError(f"it has no solver {quote(wanted)}; give path/to/file.py:name", source=str(path))
    elif name.endswith(".py"):
        raise InputError(f"name the solver in this file too: {name}:name")
    elif name not in _entry_points():
        raise InputError(
            f"there is no solver {quote(name)}{suggest(name, names())}; the solvers are {', '.join(names())}"
        )
    return Choice(name, dict(reversed(given.items())) | options)


def _without_numpy(options: Mapping[str, Any]) -> dict[str, Any]:
    """A NumPy number, such as one from a grid of settings, becomes Python's own. An array is left as it is."""
    numbers = [name for name, value in options.items() if type(value).__module__ == "numpy" and not value.shape]
    return {**options, **{name: options[name].item() for name in numbers}}


def _to_solver(given: object) -> Solver:
    solver = given if isinstance(given, Solver) else Solver(cast("Any", given))
    if not callable(solver.solve) or isinstance(solver.solve, type):
        raise InputError(
            f"the solver is {quote(solver.solve)}; give a function of (problem, run), a malbp.Solver, or one of the "
            f"names {', '.join(names())}"
        )
    try:
        inspect.signature(solver.solve).bind("problem", "run")
    except TypeError as error:
        raise InputError(
            f"the solver {quote(name_of(solver.solve))} cannot be called with (problem, run): {error}; give it those "
            "two parameters"
        ) from None
    except ValueError:
        pass  # compiled code has no signature to check
    return solver


def is_ours(choice: Choice) -> bool:
    return choice.solver is None and choice.name in OUR_SOLVERS


def names() -> list[str]:
    """The installed solvers, ours first."""
    return [name for name in OUR_SOLVERS if name in _entry_points()] + sorted(_entry_points().keys() - OUR_SOLVERS)


def load(choice: Choice, source: bytes | None = None) -> Solver:
    """With its `source`, a solver's file need not be on this host."""
    path = file_of(choice.name)
    return choice.solver or _load(choice.name, source or (files.read_bytes(path) if path else None))


@cache
def _load(name: str, source: bytes | None) -> Solver:
    """A solver's file is loaded again when its `source` changes."""
    if name in OUR_SOLVERS:
        for package in _OUR_PACKAGES:
            _refuse_shadow(package)
    helpfully = windows.naming_a_missing_runtime() if name in OUR_SOLVERS else nullcontext()
    try:
        with interrupt_deferred(), helpfully:  # an import that is cut short can print a traceback, or crash
            path = file_of(name)
            loaded = _import(path, name, source or b"") if path else _entry_points()[name].load()
    except Exception as error:
        if name in OUR_SOLVERS and isinstance(error, InputError):
            raise
        raise failure(
            f"the solver {quote(name)} could not be imported: {error!r}", error, name in OUR_SOLVERS
        ) from error
    if isinstance(loaded, Solver):
        return loaded
    if not callable(loaded):
        raise SolverError(f"the solver {quote(name)} is neither a function nor a malbp.Solver")
    return Solver(loaded)


@cache
def compiled(module: str) -> Any:
    """A module that has kernels, and so is imported only when it is used. One above this package is an entry point."""
    from importlib.metadata import entry_points

    with interrupt_deferred(), windows.naming_a_missing_runtime():
        if module.startswith("malbp."):
            return importlib.import_module(module)
        for package in _OUR_PACKAGES:
            _refuse_shadow(package)
        return entry_points(group="malbp.internal")[module].load()


def configure(choice: Choice, solver: Solver | None = None) -> Any:
    """The solver's options, with the user's values checked and converted."""
    kind = (solver or load(choice)).options
    if not choice.options:
        return kind() if kind else None
    known = to_plain(kind() if kind else None)
    for option in choice.options:
        if option not in known:
            raise InputError(
                f"{choice.name} has no option {quote(option)}{suggest(str(option), known)}; "
                f"its options are: {', '.join(known) or 'none'}"
            )
    values = dict(choice.options)
    if is_ours(choice):  # as `malbp solvers` prints it; to a plug-in it may be a word
        values |= {option: None for option, value in values.items() if str(value).lower() == "none"}
    try:
        return msgspec.convert(values, kind, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(f"the options of {choice} are wrong: {in_words(error)}; see `malbp solvers`") from None


def to_plain(options: Any) -> dict[str, Any]:
    """A solver's options by name, as JSON values."""
    return dict(msgspec.to_builtins(options, enc_hook=str)) if options else {}


def file_of(name: str) -> Path | None:
    """The file of a solver that is named as `path/to/file.py:name`."""
    path = name.rpartition(":")[0]
    return Path(path) if path.endswith(".py") else None


def installed_code(name: str) -> bytes | None:
    """The version and the Python files of someone else's installed solver. Nothing of it is imported."""
    point = _entry_points().get(name)
    if point is None or name in OUR_SOLVERS:
        return None
    spec = find_spec(point.module.partition(".")[0])
    paths = []
    if spec and spec.submodule_search_locations:
        paths = [path for folder in spec.submodule_search_locations for path in sorted(Path(folder).rglob("*.py"))]
    elif spec and spec.origin:
        paths = [Path(spec.origin)]
    version = point.dist.version if point.dist else ""
    return b"".join([version.encode(), *map(files.read_bytes, paths)])


def _import(path: Path, name: str, source: bytes) -> Any:
    module = types.ModuleType(f"_malbp_plug_in_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    sys.path.append(str(path.resolve().parent))  # for the file's own helpers
    exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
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
    ours = Path(__file__).parents[2] / package / "__init__.py"
    if found and Path(found).resolve() != ours.resolve():
        raise InputError(
            f"this shadows malbp's own package {quote(package)}, which the solvers need; rename it, or run "
            "Python from another folder",
            source=found,
        )
