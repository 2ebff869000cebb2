"""The arcs of a Graphviz file, as a grid. Only they are needed, and so no full parser is."""

from __future__ import annotations

import re

from malbp.basics import limits
from malbp.basics.errors import InputError
from malbp.formats.grids.cells import Grid, to_cell

_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)|^[ \t]*\#[^\n]*"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_START = re.compile(rf"(?:\s++|(?>{_COMMENT}))*+(?:strict\s+)?(?:di)?graph\b[^{{,;\n]*\s*\{{", re.I | re.S | re.M)
_TOKEN = re.compile(
    rf"""(?P<comment>{_COMMENT}) | (?P<attributes>\[(?:[^\]"]++|{_STRING})*+\]?) | (?P<mark>->|--|[{{}};=:,])
    | (?P<id>{_STRING}|-?[\w.]+) | (?P<stray>\S)""",
    re.S | re.M | re.X,
)
_KEYWORDS = ("strict", "digraph", "graph", "subgraph", "node", "edge")
_MOST_DEPTH = 100


def is_graphviz(text: str) -> bool:
    return bool(_START.match(text[:20_000]))


def read_grid(text: str) -> Grid:
    """An arc that is invisible only arranges the drawing, and one with `dir=back` runs the other way."""
    rows: list[tuple[int, list[str]]] = [(0, ["from", "to"])]
    outer: list[tuple[list[str], list[str], int]] = []  # for each open brace: what stood around it
    inside: list[str] = []  # all nodes within the innermost braces
    tails: list[str] = []  # those before the last arrow
    last: list[str] = []  # the nodes that were named last
    first, line, position, previous = 1, 1, 0, ""  # `first` is the row of the statement's first arc

    def reach(nodes: list[str]) -> None:
        if len(rows) + len(tails) * len(nodes) > limits.MAX_ARCS:
            raise InputError(f"there are more than the limit of {limits.MAX_ARCS:,} arcs; drop implied ones")
        rows.extend((line, [tail, node]) for tail in tails for node in nodes)
        inside.extend(nodes)

    for token in _TOKEN.finditer(text):
        line, position, word = line + text.count("\n", position, token.start()), token.start(), token[0]
        if token["comment"]:
            continue
        if word == "--" or token["stray"] or (word == "}" and not outer) or len(outer) > _MOST_DEPTH:
            problem = "an edge without a direction; write a digraph, with A -> B" if word == "--" else None
            raise InputError(f"line {line}: this is {problem or 'not valid Graphviz; put an id with signs in quotes'}")
        if token["id"] and previous.lower() not in ("=", ":", "subgraph", "digraph") and word.lower() not in _KEYWORDS:
            node = to_cell(word[1:-1].replace('\\"', '"') if word[0] == '"' else word)
            if previous not in ("->", ","):
                tails, first = [], len(rows)
            reach([node])
            last = [*last, node] if previous == "," else [node]
        elif word == "=" and last:  # that was the name of a setting
            inside.pop()
            last = []
        elif word == "->":
            tails = last
        elif word == "{":
            outer.append((inside, tails, first if tails else len(rows)))
            inside, tails, last = [], [], []
        elif word == "}":
            last = list(dict.fromkeys(inside))
            inside, tails, first = outer.pop()
            reach(last)
            tails = []
        elif token["attributes"] and re.search(r'\bstyle\s*=\s*"?invis', word):
            del rows[first:]
        elif token["attributes"] and re.search(r'\bdir\s*=\s*"?back', word):
            if previous.lower() == "edge":
                raise InputError(f"line {line}: all arcs are drawn backwards; write each as A -> B, where A is first")
            rows[first:] = [(number, ends[::-1]) for number, ends in rows[first:]]
        if word == ";" or token["attributes"] or (token["id"] and previous != "->" and word.lower() in _KEYWORDS):
            tails, first = [], len(rows)
        elif token["id"] and previous == "->" and not re.match(r"\s*,", text[token.end() : token.end() + 20]):
            tails = tails if word.lower() == "subgraph" else []
        previous = word
    if outer:
        raise InputError(f"line {line}: a brace is not closed, so the file may be cut short; add }}")
    return Grid(rows, has_header=True)
