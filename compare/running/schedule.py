"""The jobs of a study, each with the key by which a stored run is found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from compare.inputs.cases import Case, to_starts
from compare.inputs.entrants import Entrant
from compare.running.jobs import Job
from compare.storing.records import case_key, digest, fingerprint
from malbp.reasoning.problem import people_of


def jobs_of(case: Case, entrants: Sequence[Entrant], starts: str | None, stop_at_optimum: bool) -> Iterator[Job]:
    """Stored folders depend on the fields of a job's identity: never change them."""
    starts = to_starts(starts or case.starts or "own")
    today = None if starts == "none" else case.today
    shared: dict[str, Any] = {"instance": fingerprint(case.instance), "question": case.question.to_dict()}
    if stop_at_optimum:
        shared["stop_at_optimum"] = True
    if starts != "own":
        shared["starts"] = starts
    if today and not case.question.moves_from:  # or else the question has its tasks
        shared["today"] = digest([(crew, people_of(crew), tasks) for crew, tasks in today])
    asked = case_key(case.instance, case.question)
    for entrant in entrants:
        own = shared | {
            "solver": entrant.choice.name,
            "solver_code": entrant.code_key,
            "options": {name: str(value) for name, value in entrant.choice.options.items()},
            "time_limit": entrant.settings.time_limit,
            "threads": entrant.settings.max_threads,  # as the user asked. A share of the cores is only recorded.
            "memory_limit": entrant.settings.memory_limit,
        }
        for seed in entrant.seeds():
            run = own | {"seed": seed}
            settings = replace(entrant.settings, seed=seed)
            yield Job(
                digest(run), run, asked, case.name, case.instance, case.question, entrant, settings, starts, today
            )
