"""Run solvers side by side, and cross-validate what they claim.

The names exported here are the public interface; all other submodules are internal.
"""

from compare import charts
from compare.comparison import Comparison
from compare.runner import run
from compare.saving import save

__all__ = ["Comparison", "charts", "run", "save"]
