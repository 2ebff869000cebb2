"""Balance manual assembly lines on which several workers may share a station.

The names exported here are the public interface; all other submodules are internal. Each is imported when
it is first used.
"""

from malbp.lazy import export_lazily

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    from malbp import charts
    from malbp.bounds import Bound, lower_bounds
    from malbp.errors import InputError, SolverError
    from malbp.formats import read, read_solution
    from malbp.harness import solve
    from malbp.instance import Instance, Task
    from malbp.problem import Problem
    from malbp.reports.saving import save
    from malbp.result import Result
    from malbp.rules import Rules
    from malbp.run import Run
    from malbp.solution import Solution, Station
    from malbp.solver import Skip, Solver
    from malbp.sweeps import Sweep, sweep
    from malbp.verifier import Verdict, verify
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "malbp.bounds": "Bound lower_bounds",
            "malbp.errors": "InputError SolverError",
            "malbp.formats": "read read_solution",
            "malbp.harness": "solve",
            "malbp.instance": "Instance Task",
            "malbp.problem": "Problem",
            "malbp.reports.saving": "save",
            "malbp.result": "Result",
            "malbp.rules": "Rules",
            "malbp.run": "Run",
            "malbp.solution": "Solution Station",
            "malbp.solver": "Skip Solver",
            "malbp.sweeps": "Sweep sweep",
            "malbp.verifier": "Verdict verify",
        },
    )

__version__ = "0.1.0"

__all__ = [
    "Bound",
    "InputError",
    "Instance",
    "Problem",
    "Result",
    "Rules",
    "Run",
    "Skip",
    "Solution",
    "Solver",
    "SolverError",
    "Station",
    "Sweep",
    "Task",
    "Verdict",
    "charts",
    "lower_bounds",
    "read",
    "read_solution",
    "save",
    "solve",
    "sweep",
    "verify",
]
