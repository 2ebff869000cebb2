"""Run solvers side by side, and cross-validate what they claim.

The names exported here are the public interface; all other submodules are internal. Each is imported when
it is first used.
"""

from malbp.basics.lazy import export_lazily

TYPE_CHECKING = False  # `typing` is slow to import
if TYPE_CHECKING:
    from compare import charts
    from compare.judging.comparison import Comparison
    from compare.judging.study import Study
    from compare.running.functions import run, run_suite
    from compare.running.loading import load
    from compare.showing.saving import save
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "compare.judging.comparison": "Comparison",
            "compare.running.functions": "run run_suite",
            "compare.running.loading": "load",
            "compare.showing.saving": "save",
            "compare.judging.study": "Study",
        },
    )

__all__ = ["Comparison", "Study", "charts", "load", "run", "run_suite", "save"]
