"""The arcs of a Graphviz file, as a grid."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from malbp.basics.errors import InputError
from malbp.formats.grids.cells import Grid, to_rows

_START = re.compile(
    r"(?:\s++|//[^\n]*+|/\*(?>.*?\*/)|\#[^\n]*+)*+(?:strict\s+)?(?:di)?graph\b[^{,;\n]*\s*\{", re.I | re.S
)
_LONGEST = 200_000  # characters. The parser is slow.


def is_graphviz(text: str) -> bool:
    return bool(_START.match(text[:20_000]))


def read_grid(text: str) -> Grid:
    import pydot

    if len(text) > _LONGEST:
        raise InputError(f"the graph has over {_LONGEST:,} characters, which is the limit; give its arcs as a list")
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(RecursionError):  # it prints its faults
        for graph in pydot.graph_from_dot_data(text) or ():
            if str(graph.get_type()).lower() == "digraph":
                return Grid(to_rows([["from", "to"], *_arcs(graph.obj_dict)], first=0), has_header=True)
    raise InputError(
        "this is no whole Graphviz digraph; write it like digraph { A -> B }, with a direction for each arc"
    )


def _arcs(graph: Any) -> Iterator[list[str]]:
    """One that is invisible only arranges the drawing, and one with `dir=back` runs the other way."""
    for ends, edges in graph["edges"].items():
        for edge in edges:
            attributes = str(edge["attributes"]).replace('"', "")
            tails, heads = map(_nodes, reversed(ends) if "'dir': 'back'" in attributes else ends)
            if "'style': 'invis" not in attributes:
                yield from ([tail, head] for tail in tails for head in heads)
    for inner in [*(end for ends in graph["edges"] for end in ends), *chain(*graph["subgraphs"].values())]:
        if not isinstance(inner, str):
            yield from _arcs(inner)


def _nodes(end: Any) -> list[str]:
    """An arc's end is a node, which may have a port, or else all the nodes within braces."""
    if isinstance(end, str):
        return [re.sub(r'^"(.*?)"(:.*)?$|:.*', r"\1", end)]
    inner = [*end["nodes"], *(own for ends in end["edges"] for own in ends)]
    return [node for own in inner for node in _nodes(own)]
