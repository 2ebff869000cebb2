"""`python -m malbp`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # `-m` puts the working folder first, where someone's own heuristics.py would shadow ours.
    if sys.path and Path(sys.path[0]) == Path.cwd() != Path(__file__).parent.parent:
        del sys.path[0]

    from malbp.cli.app import main

    main()
