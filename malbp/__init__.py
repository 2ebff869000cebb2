"""Balance manual assembly lines on which several workers may share a station.

The names exported here are the public interface; all other submodules are internal.
"""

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
