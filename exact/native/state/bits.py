"""Sets of tasks, as rows of 64-bit words."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from malbp.kernels.jit import Ints, inlined

ONE = np.int64(1)  # a Python 1 shifted by 63 would not fit a word when interpreted


def words_for(tasks: int) -> int:
    return (tasks + 63) // 64


def to_words(is_member: NDArray[np.bool_]) -> Ints:
    """The sets along the last axis."""
    *shape, count = is_member.shape
    padded = np.zeros((*shape, 64 * words_for(count)), bool)
    padded[..., :count] = is_member
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


def members_of(words: Ints) -> list[int]:
    return list(np.flatnonzero(np.unpackbits(words.astype("<i8").view(np.uint8), bitorder="little")).tolist())


@inlined
def has(tasks: Ints, task: int) -> bool:
    return bool(tasks[task >> 6] >> (task & 63) & 1)


@inlined
def toggle(tasks: Ints, task: int) -> None:
    tasks[task >> 6] ^= ONE << (task & 63)
