"""HiGHS and CP-SAT as all our solvers set them up. Each is imported only now, as easy lines need neither."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpSolver

# For a programme whose columns are generated. New columns leave a basis feasible, which suits the primal simplex
# method. It pauses after so many pivots, for a look at the clock.
PIVOTS = 600
PRIMAL_SIMPLEX = {"presolve": "off", "simplex_strategy": 4, "simplex_iteration_limit": PIVOTS}


def new_highs(**options: object) -> Any:
    import highspy

    highs = highspy.Highs()
    highs.silent()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    return highs


def new_cp_solver(seed: int) -> CpSolver:
    from ortools.sat.python.cp_model import CpSolver

    solver = CpSolver()
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    # This part of presolve gives false proofs once coefficients sum past 2^31 (OR-Tools issue 5293).
    solver.parameters.presolve_inclusion_work_limit = 0
    return solver
