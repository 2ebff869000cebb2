"""Declare kernels. They are plain Python, which Numba compiles; it is imported only when one is to run compiled."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from malbp.basics import clock, windows
from malbp.kernels import folder, waiting
from malbp.kernels.callees import INNER

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def zero_ints(shape: int | tuple[int, ...]) -> Ints:
    """Kernels are compiled for whole numbers of this one size."""
    return np.zeros(shape, np.int64)


def unset_ints(shape: int | tuple[int, ...]) -> Ints:
    """For what a kernel writes before it reads."""
    return np.empty(shape, np.int64)


class _Kernel:
    """It has a variant for each choice of the arguments that are None."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._dispatcher: Any = None
        self._loaded: set[tuple[bool, ...]] = set()

    def __call__(self, *arguments: Any) -> Any:
        variant = tuple([argument is None for argument in arguments])
        if variant in self._loaded:
            return self._dispatcher(*arguments)
        name = f"{self._function.__module__}.{self._function.__name__}-{''.join(map('{:d}'.format, variant))}"
        return waiting.call(name, partial(self._interpret, arguments), partial(self._load, name, variant, arguments))

    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        with np.errstate(all="ignore"):  # as in compiled code
            return self._function(*arguments)

    def _load(self, name: str, variant: tuple[bool, ...], arguments: tuple[Any, ...]) -> Any:
        """The first compiled call. What is not in the cache is compiled now."""
        with clock.stopped():
            with windows.naming_a_missing_runtime():
                from malbp.kernels import cache
            self._dispatcher = self._dispatcher or cache.to_dispatcher(self._function)
            returned = self._dispatcher(*arguments)
            if cache.is_saved(self._dispatcher):
                folder.mark(name)
        self._loaded.add(variant)
        return returned


def kernel(function: _Function) -> _Function:
    """A kernel that Python calls. It is cached, and runs without the GIL."""
    return cast(_Function, _Kernel(function))


def inner(function: _Function) -> _Function:
    """A kernel that other kernels call. It is cached as a part of those."""
    INNER.append((function, function, False))
    return function


def inlined(function: _Function) -> _Function:
    """An inner kernel on a hot path, where passing its arrays would cost more than its work."""
    INNER.append((function, function, True))
    return function


def interpreted_as(twin: _Function) -> Callable[[_Function], _Function]:
    """For an inlined kernel whose loop would be slow in the interpreter. Its `twin` does the same with NumPy."""

    def decorate(function: _Function) -> _Function:
        INNER.append((twin, function, True))
        return twin

    return decorate


def _as_it_is(index: int) -> Any:
    return index


@interpreted_as(_as_it_is)
def unsigned(index: int) -> Any:
    """For an index on a hot path. Compiled code then need not ask whether it counts from the end."""
    return np.uint64(index)
