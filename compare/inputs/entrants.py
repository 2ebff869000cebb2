"""The solvers of a comparison, each with its options and its own number of runs and time limit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

from malbp.basics import files
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import to_count, to_fraction
from malbp.solving import registry
from malbp.solving.settings import Settings, to_settings

Solvers: TypeAlias = registry.AnySolver | Iterable[registry.AnySolver] | Mapping[str, registry.AnySolver]


@dataclass(frozen=True)
class Entrant:
    choice: registry.Choice
    settings: Settings
    runs: int
    label: str
    source: bytes | None  # the code of a solver that is given as a file, or a pickled function
    digest: str | None = None  # of a function's contents

    def seeds(self) -> list[int]:
        return [(self.settings.seed + run) % 2**31 for run in range(self.runs)]


def to_entrants(solvers: Solvers | None, settings: Settings, runs: int) -> list[Entrant]:
    """Check the solvers' names and options before anything runs."""
    if isinstance(solvers, str):
        solvers = [name for name in solvers.split(",") if name.strip()]
    elif solvers is None:
        solvers = registry.COMPARED_SOLVERS
    if isinstance(solvers, Mapping):
        entrants = [replace(_to_entrant(one, settings, runs), label=_to_label(key)) for key, one in solvers.items()]
    else:
        listed = solvers if isinstance(solvers, Iterable) else [solvers]
        entrants = [_to_entrant(one, settings, runs) for one in listed]
    if not entrants:
        raise InputError(f"no solver is named; choose from {', '.join(registry.names())}")
    labels = Counter(entrant.label for entrant in entrants if not entrant.digest)
    for position, entrant in enumerate(entrants):
        if any(_essence(entrant) == _essence(other) for other in entrants[:position]):
            raise InputError(f"the solver {quote(entrant.label)} is named twice; for several runs, use ‹runs›")
        if entrant.digest:  # two functions may have one name
            labels[entrant.label] += 1
            if labels[entrant.label] > 1:
                entrants[position] = replace(entrant, label=f"{entrant.label} ({labels[entrant.label]})")
    return entrants


def _to_label(key: object) -> str:
    if not isinstance(key, str) or not key.strip():
        raise InputError(f"a solver is called {quote(key)}; name each with text, as in {{'ours': 'native'}}")
    return key


def _essence(entrant: Entrant) -> tuple[object, ...]:
    return entrant.choice, entrant.settings, entrant.digest


def _to_entrant(solver: registry.AnySolver, settings: Settings, runs: int) -> Entrant:
    named = registry.choose(solver)
    options = dict(named.options)
    runs = to_count(options.pop("runs", runs), "the number of runs", 100_000)
    label = str(replace(named, options=options))
    if "time_limit" in options:
        seconds = float(min(to_fraction(options.pop("time_limit"), "the time limit"), Fraction(10**9)))
        settings = replace(settings, time_limit=to_settings(seconds, 0, 1, None).time_limit)
    choice = replace(named, options=options)
    if options:
        registry.configure(choice)
    if choice.solver:
        from compare.inputs.sending import pack

        return Entrant(replace(choice, solver=None), settings, runs, label, *pack(choice))
    path: Path | None = registry.file_of(choice.name)
    return Entrant(choice, settings, runs, label, files.read_bytes(path) if path else None)
