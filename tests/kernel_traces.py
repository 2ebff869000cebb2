"""Print all that the kernels do on fixed cases, as JSON, with the kernels that Python itself ran."""

import json
import sys

from lines import random_case

from heuristics.hga import solver as hga
from malbp.problem import ask, pose


def problems(count, tasks):
    for seed in range(count):
        instance, question = random_case(seed, tasks)
        if instance.total_time:
            yield pose(instance, ask(instance, **question))


def traces():
    for seed, problem in enumerate(problems(30, 14)):
        if problem.workers:
            options = hga.Options(
                population=5, generations=6, elites=seed % 3, decoder=("bisection", "optimal")[seed % 2]
            )
            yield list(hga.improvements(problem, options, seed))


if __name__ == "__main__":
    called = set()
    if "--profile" in sys.argv:
        sys.setprofile(lambda frame, event, _: event == "call" and called.add(frame.f_code))
    found = list(traces())
    sys.setprofile(None)
    json.dump(
        {"traces": found, "called": [[code.co_filename, code.co_name] for code in called]}, sys.stdout, default=str
    )
