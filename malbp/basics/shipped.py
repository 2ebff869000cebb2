"""The lines, suites and skill matrices that ship with the package."""

from __future__ import annotations

from pathlib import Path

# Found by position, not by import, so that nobody's own `instances` folder can take its place.
_FOLDER = Path(__file__).parents[2] / "instances"


def shipped() -> dict[str, Path]:
    """Each shipped name and its file."""
    return {path.stem: path for path in sorted([*_FOLDER.glob("*.json"), *_FOLDER.glob("*.csv")])}


def shipped_skills() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("skills/*.csv"))}


def shipped_suites() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("suites/*.csv"))}


def is_shipped(path: Path) -> bool:
    return _FOLDER in path.parents
