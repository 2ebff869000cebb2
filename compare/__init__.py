"""Run solvers side by side, and cross-validate what they claim.

The names exported here are the public interface; the submodules are internal.
"""

from compare.comparison import Comparison
from compare.runner import run

__all__ = ["Comparison", "run"]
