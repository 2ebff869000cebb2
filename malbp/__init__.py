"""Balance manual assembly lines on which several workers may share a station.

The names exported here are the public interface; all other submodules are internal. Each is imported when
it is first used.
"""

from malbp.basics.lazy import export_lazily
from malbp.basics.version import __version__ as __version__

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    from malbp import charts as charts
    from malbp.basics.errors import InputError as InputError
    from malbp.formats.read import read as read
    from malbp.formats.read import read_solution as read_solution
    from malbp.planning.balancing import solve as solve
    from malbp.planning.bounding import lower_bounds as lower_bounds
    from malbp.planning.exporting import export as export
    from malbp.planning.generating import generate as generate
    from malbp.planning.posing import pose as pose
    from malbp.planning.simulating import simulate as simulate
    from malbp.planning.sweeps import sweep as sweep
    from malbp.planning.verifying import verify as verify
    from malbp.reasoning.problem import Problem as Problem
    from malbp.reasoning.problem import no_line as no_line
    from malbp.reports.saving import save as save
    from malbp.results.bound import Bound as Bound
    from malbp.results.result import Result as Result
    from malbp.results.simulation import Simulation as Simulation
    from malbp.results.sweep import Sweep as Sweep
    from malbp.results.verdict import Verdict as Verdict
    from malbp.schema.instance import Instance as Instance
    from malbp.schema.people import Person as Person
    from malbp.schema.rules import Rules as Rules
    from malbp.schema.solution import Solution as Solution
    from malbp.schema.station import Station as Station
    from malbp.schema.task import Task as Task
    from malbp.solving.run import Run as Run
    from malbp.solving.solver import Skip as Skip
    from malbp.solving.solver import Solver as Solver
    from malbp.solving.solver import SolverError as SolverError
else:
    __all__, __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "malbp.charts": "",
            "malbp.planning.bounding": "lower_bounds",
            "malbp.results.bound": "Bound",
            "malbp.basics.errors": "InputError",
            "malbp.formats.read": "read read_solution",
            "malbp.planning.balancing": "solve",
            "malbp.schema.instance": "Instance",
            "malbp.schema.task": "Task",
            "malbp.schema.people": "Person",
            "malbp.reasoning.problem": "Problem no_line",
            "malbp.reports.saving": "save",
            "malbp.results.result": "Result",
            "malbp.schema.rules": "Rules",
            "malbp.solving.run": "Run",
            "malbp.schema.solution": "Solution",
            "malbp.schema.station": "Station",
            "malbp.solving.solver": "Skip Solver SolverError",
            "malbp.planning.sweeps": "sweep",
            "malbp.results.sweep": "Sweep",
            "malbp.planning.simulating": "simulate",
            "malbp.results.simulation": "Simulation",
            "malbp.planning.verifying": "verify",
            "malbp.planning.generating": "generate",
            "malbp.planning.posing": "pose",
            "malbp.planning.exporting": "export",
            "malbp.results.verdict": "Verdict",
        },
    )
