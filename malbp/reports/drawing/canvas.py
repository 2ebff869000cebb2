"""Figures, text that fits and stays text, and files."""

from __future__ import annotations

import io
import logging
import math
import re
import unicodedata
import warnings
from bisect import bisect
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate, count
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from malbp.basics import files
from malbp.basics.errors import counted
from malbp.reports.words import printable
from malbp.schema.crews import names_at
from malbp.schema.instance import Instance
from malbp.schema.station import EvaluatedStation

Box = tuple[float, float, float, float]  # left, right, low, high

INK, GREY, RED = "#1c2733", "#7b8794", "#c0392b"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")  # Okabe and Ito's, mostly
PAGE_WIDTH = 9.6  # inches

_FALLBACKS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Arial Unicode MS",
    "Noto Sans Thai",
    "Noto Sans Devanagari",
    "Noto Sans Bengali",
    "Nirmala UI",
)
_LONGEST_ENTRY, _BESIDE_AN_ENTRY = 150, 24  # points, in a legend
_UNDER_THE_AXES, _LEAST_FOR_A_CREW, _LEAST_FOR_WORDS = 40, 16, 48  # points
_LEGEND: dict[str, Any] = {
    "loc": "lower right",
    "bbox_to_anchor": (1, 1),
    "labelspacing": 0.3,
    "frameon": False,
    "borderaxespad": 0,
    "handlelength": 1,
    "handletextpad": 0.4,
    "columnspacing": 1.2,
    "fontsize": 8,
}
_NO_FONT = "No installed font has all the letters of the names; .svg and .html show them."
_FOR_OPENBLAS = 48 * 2**20  # bytes, which it takes at the first product of matrices
_serial = count()


def make_axes(width: float, height: float, above: float = 0.35) -> Axes:
    """Axes with fixed margins, so that what fits in them is known before they are drawn. No window opens."""
    np.empty(_FOR_OPENBLAS, np.uint8)  # a lack of memory raises here, where OpenBLAS would end the process
    whole = height - 0.35 + above
    return Figure((width, whole)).add_axes((0.75 / width, 0.6 / whole, 1 - 0.9 / width, (height - 0.95) / whole))


def plain(**style: Any) -> dict[str, Any]:
    """The keywords for text that comes from a user: no mathematics, no TeX, and fonts for more scripts."""
    return {"parse_math": False, "usetex": False, "fontfamily": _families(), **style}


@cache
def _families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed), "sans-serif"]


def tidy(ax: Axes, up: str, *, has_grid: bool = False) -> Axes:
    """`up` says what the vertical axis shows."""
    ax.set_ylabel(printable(up), **plain(size=9))
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=8)
    if has_grid:
        ax.grid(axis="y", color="#e4e7eb")
    return ax


def count_across(ax: Axes, label: str) -> None:
    ax.set_xlabel(label, size=9)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def write(ax: Axes, x: float, y: float, text: str, size: float, **style: Any) -> None:
    ax.text(x, y, text, **plain(size=size, ha="center", va="center", color=INK) | style)


def add_boxes(ax: Axes, boxes: Iterable[Box], **style: Any) -> Artist:
    corners = [[(left, low), (right, low), (right, high), (left, high)] for left, right, low, high in boxes]
    return ax.add_collection(PolyCollection(corners, **style))


def legend_rows(names: Sequence[str], width: float) -> int:
    """Above axes of so many points."""
    widest = min(8 * max(_ems(name[:300]) for name in names), _LONGEST_ENTRY) + _BESIDE_AN_ENTRY
    return math.ceil(len(names) / max(width // widest, 1))


def legend(ax: Axes, entries: Sequence[tuple[str, Artist]]) -> None:
    """Above the axes, on the right, for names that come from a user."""
    names, handles = zip(*entries, strict=True)
    columns = math.ceil(len(names) / legend_rows(names, size_in_points(ax)[0]))
    box = ax.legend(handles, ["-"] * len(names), ncols=columns, **_LEGEND)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=fit(name, _LONGEST_ENTRY, 8), **plain())


def name_the_stations(
    ax: Axes, places: Sequence[float], stations: Sequence[EvaluatedStation], instance: Instance, rooms: list[float]
) -> None:
    """Their bars are so many points wide. If that is little, they do without their crews, and only some are named."""
    room = min(rooms)
    labels = [printable(station.name) for station in stations]
    step = 1
    has_crews = room > _LEAST_FOR_A_CREW and not stations[0].portions
    if has_crews:
        ax.set_xlabel("Station and crew", size=9, labelpad=2)
    else:
        ax.set_xlabel("Worker" if stations[0].portions else "Station", size=9, labelpad=2)
        step = 1 + int(_UNDER_THE_AXES * len(stations) / size_in_points(ax)[0])
    style = plain()
    if not all(fits(label, room * step - 2, 8) for label in labels):
        labels = [fit(label, _UNDER_THE_AXES, 8, int(room * step // 10) or 1) for label in labels]
        style["rotation"] = 90
        ax.xaxis.label.set_visible(False)
    elif has_crews:
        for at, station in enumerate(stations):
            crew = counted(station.workers, "worker") if room > _LEAST_FOR_WORDS else f"×{station.workers}"
            labels[at] += "\n" + (fit(str(names_at(station, instance)), rooms[at] - 2, 8) or crew)
    ax.set_xticks(places[::step], labels[::step], **style)
    ax.tick_params(axis="x", length=0)


def size_in_points(ax: Axes) -> tuple[float, float]:
    box, scale = ax.get_window_extent(), 72 / ax.figure.dpi
    return box.width * scale, box.height * scale


def _ems(text: str) -> float:
    """About how wide a text is. It errs on the wide side, since a browser may choose another font."""
    return sum(map(_width_of, text))


def _width_of(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%ЖШЩЮшщжю":
        return 1.0
    if letter in " .,:;ijltfrI'":
        return 0.36
    return 0.72 if letter.isupper() else 0.64


def fit(text: str, width: float, size: float, lines: int = 1) -> str:
    """As much of a text as fits `lines` lines of `width` points, with an ellipsis if that is not all."""
    rest = printable(" ".join(text[:300].split()))
    fitted: list[str] = []
    while rest and len(fitted) < lines:
        end = bisect(list(accumulate(map(_width_of, rest))), width / size)
        if end < len(rest) and len(fitted) == lines - 1:
            if end > 2:
                fitted.append(rest[: end - 2].rstrip() + "…")
            break
        if end < len(rest) and " " in rest[1 : end + 1]:
            end = rest.rindex(" ", 1, end + 1)
        fitted.append(rest[:end])
        rest = rest[end:].lstrip()
    return "\n".join(fitted)


def fits(text: str, width: float, size: float) -> bool:
    return _ems(printable(text[:300])) * size <= width


def to_svg(ax: Axes) -> str:
    """For a page. Its text stays text, so the browser draws any script; its ids are unique within the page."""
    svg = _to_bytes(ax, "svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))).decode()
    svg = re.sub(r'<g id="[\w.]+"', "<g", svg[svg.index("<svg") :])
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg, count=2)


def save(ax: Axes, path: Path) -> None:
    files.write_bytes(path, _to_bytes(ax, path.suffix.lower()[1:], dpi=150, facecolor="white"))


def _to_bytes(ax: Axes, kind: str, **options: Any) -> bytes:
    buffer = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": f"malbp-{next(_serial)}"}
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True, action="always") as caught:
        ax.figure.figure.savefig(buffer, format=kind, **options)
    if kind != "svg" and any("missing from" in str(warning.message) for warning in caught):
        logging.getLogger("malbp").warning(_NO_FONT)
    return buffer.getvalue()
