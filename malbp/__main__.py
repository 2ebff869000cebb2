"""The `malbp` command, and `python -m malbp`."""

import os
import sys

from malbp.cli.launch import launch


def main() -> None:
    launch("malbp.cli.app")


if __name__ == "__main__":
    # `-m` puts the working folder first, where someone's own heuristics.py would shadow ours.
    if sys.path[:1] == [os.getcwd()] != [os.path.dirname(os.path.dirname(__file__))]:  # noqa: PTH109, PTH120
        del sys.path[0]
    main()
