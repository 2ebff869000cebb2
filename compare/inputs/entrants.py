"""The solvers of a comparison, each with its options and its own number of runs and time limit."""

from __future__ import annotations

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

from malbp.basics import files
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import is_list, to_count, to_fraction
from malbp.solving import registry
from malbp.solving.registry import AnySolver, Choice
from malbp.solving.settings import Settings, to_settings

_OneOrAGrid: TypeAlias = AnySolver | Iterable[AnySolver]
Solvers: TypeAlias = AnySolver | Iterable[_OneOrAGrid] | Mapping[str, _OneOrAGrid]

_MOST_IN_A_GRID = 1_000


@dataclass(frozen=True)
class Entrant:
    choice: Choice
    settings: Settings
    runs: int
    label: str
    source: bytes | None  # the code of a solver that is given as a file, or a pickled function
    digest: str | None = None  # of a function's contents

    @cached_property
    def code_key(self) -> str | None:
        """It changes with the code of a solver that is not ours."""
        if self.digest:
            return self.digest
        code = self.source or registry.installed_code(self.choice.name)
        return hashlib.sha256(code).hexdigest() if code else None

    def seeds(self) -> list[int]:
        return [(self.settings.seed + run) % 2**31 for run in range(self.runs)]


def grid(solver: AnySolver, **options: Any) -> list[Choice]:
    """The solver with each combination of these options, each of which is a list of values or just one.

    Give it among the `solvers` of a comparison. In a solver's name, "hga:population=10|20|50" does the same.
    """
    named = registry.choose(solver)
    axes = {option: [value] for option, value in named.options.items()}
    if isinstance(solver, str):
        axes = {option: list(map(str.strip, text.split("|"))) for option, text in named.options.items()}
    axes |= {option: list(values) if is_list(values) else [values] for option, values in options.items()}
    to_count(math.prod(map(len, axes.values())), f"the size of the grid of {named.name}", _MOST_IN_A_GRID)
    return [registry.choose(named, dict(zip(axes, values, strict=True))) for values in product(*axes.values())]


def to_entrants(solvers: Solvers | None, settings: Settings, runs: int) -> list[Entrant]:
    """Check the solvers' names and options before anything runs."""
    if isinstance(solvers, str):
        solvers = [name for name in solvers.split(",") if name.strip()]
    elif solvers is None:
        solvers = registry.COMPARED_SOLVERS
    if isinstance(solvers, Mapping):
        named = (pair for key, own in solvers.items() for pair in _labelled(key, _choices(own)))
        entrants = [replace(_to_entrant(choice, settings, runs), label=label) for label, choice in named]
    else:
        entrants = [_to_entrant(choice, settings, runs) for choice in _choices(solvers)]
    if not entrants:
        raise InputError(f"no solver is named; choose from {', '.join(registry.names())}")
    labels = Counter[str]()
    for position, entrant in enumerate(entrants):
        if any(_essence(entrant) == _essence(other) for other in entrants[:position]):
            raise InputError(f"the solver {quote(entrant.label)} is named twice; for several runs, use ‹runs›")
        labels[entrant.label] += 1
        if labels[entrant.label] > 1:  # two functions may have one name
            entrants[position] = replace(entrant, label=f"{entrant.label} ({labels[entrant.label]})")
    return entrants


def _choices(given: Any) -> list[Choice]:
    return [choice for own in given for choice in _choices(own)] if is_list(given) else grid(given)


def _labelled(key: object, choices: list[Choice]) -> Iterator[tuple[str, Choice]]:
    """Those of a grid are told apart by the options in which they differ."""
    if not isinstance(key, str) or not key.strip():
        raise InputError(f"a solver is called {quote(key)}; name each with text, as in {{'ours': 'native'}}")
    for choice in choices:
        own = choice.options
        differing = [option for option in own if any(str(own[option]) != str(c.options.get(option)) for c in choices)]
        yield str(Choice(key, {option: own[option] for option in differing})), choice


def _essence(entrant: Entrant) -> tuple[object, ...]:
    return entrant.choice, entrant.settings, entrant.digest


def _to_entrant(named: Choice, settings: Settings, runs: int) -> Entrant:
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
