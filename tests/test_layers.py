"""Which package may import which."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def imports(part):
    paths = [ROOT / part] if part.endswith(".py") else list((ROOT / part).rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


JUDGED = (
    "malbp.reasoning.blocks",
    "malbp.reasoning.conflicts",
    "malbp.reasoning.bounds",
    "malbp.reasoning.candidates",
    "malbp.reasoning.sequences",
    "malbp.reasoning.staffing",
    "malbp.schema.network",
    "malbp.basics.graph",
)
OTHER_SOLVERS = ("heuristics.hga", "heuristics.smoothing", "exact.native")


@pytest.mark.parametrize(
    ("part", "forbidden"),
    [
        ("malbp", ("heuristics", "exact", "compare", "instances")),
        ("heuristics", ("exact", "compare", "malbp.checking.verifier")),
        ("exact", ("compare", "malbp.checking.verifier")),
        ("compare", ("heuristics", "exact")),
        ("malbp/verifier.py", (*JUDGED, "malbp.reasoning.problem.pose")),
        ("malbp/claims.py", JUDGED),
        # The baselines are independent witnesses.
        ("exact/cpsat", (*OTHER_SOLVERS, "exact.mip")),
        ("exact/mip", (*OTHER_SOLVERS, "exact.cpsat")),
        ("exact/frame.py", OTHER_SOLVERS),
        ("exact/baseline.py", OTHER_SOLVERS),
        ("heuristics/construction.py", OTHER_SOLVERS),
    ],
)
def test_layers(part, forbidden):
    assert [name for name in imports(part) if f"{name}.".startswith(tuple(f"{f}." for f in forbidden))] == []
