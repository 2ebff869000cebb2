"""Balance manual assembly lines on which several workers may share a station.

The names exported here are the public interface; all other submodules are internal. Each is imported when
it is first used.
"""

from malbp.basics.lazy import export_lazily

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    from malbp import charts
    from malbp.basics.errors import InputError, SolverError
    from malbp.checking.verifier import Verdict, verify
    from malbp.formats import read, read_solution
    from malbp.planning.sweeps import Sweep, sweep
    from malbp.reasoning.bounds import Bound, lower_bounds
    from malbp.reasoning.problem import Problem
    from malbp.reports.saving import save
    from malbp.schema.instance import Instance, Task
    from malbp.schema.result import Result
    from malbp.schema.rules import Rules
    from malbp.schema.solution import Solution, Station
    from malbp.solving.harness import solve
    from malbp.solving.run import Run
    from malbp.solving.solver import Skip, Solver
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "malbp.reasoning.bounds": "Bound lower_bounds",
            "malbp.basics.errors": "InputError SolverError",
            "malbp.formats": "read read_solution",
            "malbp.solving.harness": "solve",
            "malbp.schema.instance": "Instance Task",
            "malbp.reasoning.problem": "Problem",
            "malbp.reports.saving": "save",
            "malbp.schema.result": "Result",
            "malbp.schema.rules": "Rules",
            "malbp.solving.run": "Run",
            "malbp.schema.solution": "Solution Station",
            "malbp.solving.solver": "Skip Solver",
            "malbp.planning.sweeps": "Sweep sweep",
            "malbp.checking.verifier": "Verdict verify",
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
