"""Run solvers side by side, and cross-validate what they claim.

The names exported here are the public interface; all other submodules are internal.
"""

from compare import charts
from compare.comparison import Comparison
from compare.runner import run, run_suite
from compare.saving import save
from compare.study import Study

__all__ = ["Comparison", "Study", "charts", "run", "run_suite", "save"]
