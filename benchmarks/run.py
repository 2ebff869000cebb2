"""Print the tables of docs/methods/benchmarks.md: `python benchmarks/run.py GRAPHS [TABLE ...]`."""

from __future__ import annotations

import argparse
from pathlib import Path

import app
import changes
import first_use
import limits
import models
import native
import overtime
import peers
import people
import plant
import proofs
import reading
import reports
import rules
import runner
import sharing
import simulation
import u_lines

TABLES = {
    "suites": native.suites,
    "ladder": native.ladder,
    "formulations": peers.formulations,
    "large": native.large,
    "rules": rules.ladder,
    "u-lines": u_lines.scholl,
    "people": people.beside_cpsat,
    "two-threads": people.two_threads,
    "sewing": people.sewing,
    "sharing": sharing.gaps,
    "plant": plant.gaps,
    "least-change": changes.least,
    "proofs": proofs.confirmed,
    "improvement": simulation.improvement,
    "overtime": overtime.commands,
    "hga-gap": peers.hga_gap,
    "evenness": native.evenness,
    "paper": peers.paper,
    "app": app.edits,
    "tables": reading.generated_tables,
    "start-up": first_use.commands,
}
FOR_DEVELOPMENT = {
    "u-ladder": u_lines.ladder,
    "many-models": models.many,
    "simulator": simulation.speed,
    "coverage": simulation.coverage,
    "linearisations": peers.linearisations,
    "presolve": peers.presolve,
    "hga": peers.hga,
    "reading": reading.growth,
    "reports": reports.writing,
    "input-limits": limits.reading,
    "time-limit": limits.solving,
    "runner": runner.overhead,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help="a folder with Scholl's .IN2 files in or under it")
    known = TABLES | FOR_DEVELOPMENT
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(known)}; by default those of the page")
    arguments = parser.parse_args()
    if not arguments.graphs.is_dir():
        parser.error(f"{arguments.graphs} is no folder; docs/methods/benchmarks.md says what it is to hold")
    if unknown := set(arguments.tables) - known.keys():
        parser.error(f"there is no table {', '.join(unknown)}; choose from {', '.join(known)}")
    for name in arguments.tables or TABLES:
        print(f"## {name}\n")
        known[name](arguments.graphs)
