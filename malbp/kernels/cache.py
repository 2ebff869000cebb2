"""Compile kernels with Numba, and keep them on disk in a cache that mends itself.

Numba has no public way to replace a function's cache, to load code without importing its whole compiler, or to
leave out reference counting. All our uses of its private names are here, and pyproject.toml bounds its version.
"""

from __future__ import annotations

import logging
import shutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys
from numba.core.typing.templates import infer_global

from malbp.kernels import compiler
from malbp.kernels.callees import INNER, highest, lowest
from malbp.kernels.folder import cache_folder

# No kernel allocates, so none needs reference counting, which costs two atomic operations for each array in
# each call.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_DECLARED: list[Any] = []  # Numba refers to them only weakly


def to_dispatcher(function: Callable[..., Any]) -> Any:
    """With our cache in place of Numba's, which fails for good on one damaged file."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    own = _NoCache()
    folder = cache_folder()
    if folder:
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            with suppress(RuntimeError):  # Numba found no place for it after all
                own = _Cache(function, str(folder))
        finally:
            numba.config.CACHE_DIR = previous
    dispatcher._cache = own  # noqa: SLF001
    return dispatcher


def is_saved(dispatcher: Any) -> bool:
    return bool(dispatcher._cache.is_whole)  # noqa: SLF001


def _before_compiling() -> None:
    _announce()
    _declare_bit_scans()
    while INNER:
        called, function, is_inlined = INNER.pop()
        options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": is_inlined}
        _DECLARED.append(numba.njit(**options)(function))
        infer_global(called, numba.types.Dispatcher(_DECLARED[-1]))


_announce = cache(compiler.announce)


@cache
def _declare_bit_scans() -> None:
    from numba.extending import intrinsic

    def counting_zeros(instruction: str) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, words: Any) -> Any:
            return getattr(builder, instruction)(words[0], context.get_constant(numba.boolean, False))

        return intrinsic(lambda _context, word: (word(word), generate))

    trailing_zeros = counting_zeros("cttz")
    leading_zeros = counting_zeros("ctlz")
    INNER.append((lowest, lambda word: trailing_zeros(word), True))
    INNER.append((highest, lambda word: 63 - leading_zeros(word), True))


class _NoCache(NullCache):  # type: ignore[misc]
    is_whole = False

    def load_overload(self, signature: Any, context: Any) -> None:
        _before_compiling()


class _Cache(FunctionCache):  # type: ignore[misc]
    """What cannot be loaded is compiled again, and what cannot be saved still runs."""

    is_whole = True

    def __init__(self, function: Any, folder: str) -> None:
        super().__init__(function)
        # Always in our own folder: where Numba cannot write, it falls back on one that old callees may be in.
        self._cache_path = folder
        self._base = f"{function.__module__}.{self._impl.filename_base}"
        self._cache_file = _CheckedFiles(folder, self._base, self._impl.locator.get_source_stamp())

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own first imports all that it can compile, which takes longer than most commands."""
        rtsys.initialize(context)  # which is all of it that the kernels call
        is_damaged = True
        with suppress(Exception):  # damage shows as any of a dozen errors
            loaded = self._load_overload(signature, context)
            if loaded is not None:
                return loaded
            is_damaged = self._cache_file.has_lost_data
        for path in Path(self._cache_path).glob(f"{self._base}.*") if is_damaged else ():
            shutil.rmtree(path, ignore_errors=True)
            with suppress(OSError):
                path.unlink()
        _before_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._save_overload(signature, compiled)
        except Exception:
            self.is_whole = False
            _say_unsaved(self._cache_path)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code may still load, and then crash or miscalculate. So each file ends with its checksum.

    Numba numbers the files without a lock, so two first runs may take one number for different processors or argument
    types. So each file also holds the key that it was compiled for.
    """

    has_lost_data = False

    def save(self, key: Any, code: Any) -> None:
        super().save(key, (key, code))

    def load(self, key: Any) -> Any:
        saved_key, code = super().load(key) or (None, None)
        return code if saved_key == key else None

    def _load_index(self) -> Any:
        self.has_lost_data = True  # on Windows, Numba passes over an index that it may not open
        index = super()._load_index()
        self.has_lost_data = False
        return index

    def _dump(self, content: Any) -> bytes:
        data: bytes = super()._dump(content)
        return data + zlib.crc32(data).to_bytes(4)

    def _load_data(self, name: str) -> Any:
        self.has_lost_data = True
        data = Path(self._data_path(name)).read_bytes()
        if zlib.crc32(data[:-4]).to_bytes(4) != data[-4:]:
            return None
        self.has_lost_data = False
        return super()._load_data(name)


@cache
def _say_unsaved(folder: str) -> None:
    logging.getLogger("malbp").warning(
        "The compiled kernels cannot be saved in %s; make room there, or set NUMBA_CACHE_DIR to another folder.", folder
    )
