"""Balance manual assembly lines on which several workers may share a station.

The names exported here are the public interface; all other submodules are internal. Each is imported when
it is first used.
"""

from malbp.basics.lazy import export_lazily
from malbp.basics.version import __version__ as __version__

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    from malbp import charts
    from malbp.basics.errors import InputError
    from malbp.formats.read import read, read_solution
    from malbp.planning.balancing import solve
    from malbp.planning.gaps import Bound, lower_bounds
    from malbp.planning.simulating import simulate
    from malbp.planning.sweeps import Sweep, sweep
    from malbp.planning.verifying import verify
    from malbp.reasoning.problem import Problem
    from malbp.reports.saving import save
    from malbp.schema.instance import Instance
    from malbp.schema.result import Result
    from malbp.schema.rules import Rules
    from malbp.schema.simulation import Simulation
    from malbp.schema.solution import Solution, Station
    from malbp.schema.task import Task
    from malbp.schema.verdict import Verdict
    from malbp.solving.exporting import export
    from malbp.solving.run import Run
    from malbp.solving.solver import Skip, Solver, SolverError
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "malbp.planning.gaps": "Bound lower_bounds",
            "malbp.basics.errors": "InputError",
            "malbp.formats.read": "read read_solution",
            "malbp.planning.balancing": "solve",
            "malbp.schema.instance": "Instance",
            "malbp.schema.task": "Task",
            "malbp.reasoning.problem": "Problem",
            "malbp.reports.saving": "save",
            "malbp.schema.result": "Result",
            "malbp.schema.rules": "Rules",
            "malbp.solving.run": "Run",
            "malbp.schema.solution": "Solution Station",
            "malbp.solving.solver": "Skip Solver SolverError",
            "malbp.planning.sweeps": "Sweep sweep",
            "malbp.planning.simulating": "simulate",
            "malbp.schema.simulation": "Simulation",
            "malbp.planning.verifying": "verify",
            "malbp.solving.exporting": "export",
            "malbp.schema.verdict": "Verdict",
        },
    )

__all__ = [
    "Bound",
    "InputError",
    "Instance",
    "Problem",
    "Result",
    "Rules",
    "Run",
    "Simulation",
    "Skip",
    "Solution",
    "Solver",
    "SolverError",
    "Station",
    "Sweep",
    "Task",
    "Verdict",
    "charts",
    "export",
    "lower_bounds",
    "read",
    "read_solution",
    "save",
    "simulate",
    "solve",
    "sweep",
    "verify",
]
