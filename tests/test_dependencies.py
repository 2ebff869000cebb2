"""A library's next release may drop any name that it does not document. So where we use one, its version is bounded."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from paths import ROOT

OURS = ("malbp", "exact", "heuristics", "compare")
# Modules that are internal or experimental, though no underscore says so.
INTERNAL = ("numba.core", "numba.cpython", "numba.np", "pyomo.contrib", "pyomo.repn")


def is_private(name):
    """A named tuple's methods are public."""
    return name.startswith("_") and not name.endswith("__") and name not in ("_replace", "_asdict", "_fields", "_exit")


def used_privately(source):
    """The libraries that it imports a private name from. All that it imports, if it uses another object's."""
    nodes = list(ast.walk(ast.parse(source)))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [f"{node.module}.{own.name}" for node in nodes if isinstance(node, ast.ImportFrom) for own in node.names]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute) and is_private(node.attr)]
    own = {node.attr for node in attributes if ast.unparse(node.value) == "self"}
    if all(node.attr in own for node in attributes):
        names = [name for name in names if name.startswith(INTERNAL) or any(map(is_private, name.split(".")))]
    return {name.partition(".")[0] for name in names} - {*OURS, *sys.stdlib_module_names}


@pytest.mark.parametrize(
    ("source", "libraries"),
    [
        ("from numba.core.caching import FunctionCache", {"numba"}),
        ("from typer._click import parser", {"typer"}),
        ("import pyomo.environ as pyo\npyo.SolverFactory('cbc')._execute_command = None", {"pyomo"}),
        ("import numpy\nfrom numba.extending import intrinsic\nself._own = other._own._replace()", set()),
    ],
)
def test_a_private_name_is_noticed(source, libraries):
    assert used_privately(source) == libraries


def test_a_library_whose_private_names_we_use_has_an_upper_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    bounded = {
        canonicalize_name(requirement.name)
        for requirements in (project["dependencies"], *project["optional-dependencies"].values())
        for requirement in map(Requirement, requirements)
        if requirement.marker is None and any(limit.operator == "<" for limit in requirement.specifier)
    }
    distributions = packages_distributions()
    unbounded = [
        f"{library} in {path.relative_to(ROOT)}"
        for package in OURS
        for path in (ROOT / package).rglob("*.py")
        for library in used_privately(path.read_text(encoding="utf-8"))
        if bounded.isdisjoint(map(canonicalize_name, distributions.get(library, [library])))
    ]
    assert unbounded == []
