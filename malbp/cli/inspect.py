"""`malbp inspect`."""

from __future__ import annotations

from malbp import formats
from malbp.cli import console, flags
from malbp.quantities import plain
from malbp.reports import words


def inspect(source: flags.Source, as_json: flags.Json = False) -> None:
    """Show how a file was read, and the line's figures."""
    instance = formats.read(source)
    longest = max(instance.tasks, key=lambda task: task.time)
    if as_json:
        console.show_json(
            {
                "name": instance.name,
                "tasks": len(instance.tasks),
                "arcs": len(instance.arcs),
                "total_time": plain(instance.total_time),
                "time_unit": instance.time_unit or None,
                "longest_task": longest.id,
                "longest_time": plain(longest.time),
                "workers": instance.workers,
                "cycle_time": None if instance.cycle_time is None else plain(instance.cycle_time),
                "max_per_station": instance.max_per_station,
                "notes": list(instance.notes),
            }
        )
        return
    facts = {
        "Name": instance.name,
        "Credit": instance.credit,
        "Tasks": f"{len(instance.tasks):,}",
        "Arcs": f"{len(instance.arcs):,}",
        "Total time": words.duration(instance.total_time, instance),
        "Longest task": f"{longest.id}, {words.duration(longest.time, instance)}",
        "Time unit": instance.time_unit or "not given",
        "Workers": instance.workers or "not given",
        "Cycle time": instance.cycle_time and words.duration(instance.cycle_time, instance),
        "Max per station": instance.max_per_station,
    }
    console.show(*(f"{label:<17}{fact}" for label, fact in facts.items() if fact))
    console.show(*(f"{'Note':<17}{note}" for note in instance.notes))
