"""A load when several rows of times must fit the station, as under a limit on the overload.

The rows are the first weightings of the limits: row 0 has the tasks' own times, and `limits.models` more follow.
The argument of walk.py holds if "fits" and "no shorter" are read as "in every row". But a task that is left out need
only fail in one of them, which raises no floor. So those prunings wait here until a load is complete.
"""

from __future__ import annotations

from exact.native.bounds.weightings import Limits
from exact.native.loads.candidates import CHOSEN, COUNT, CREW, LEFT, SMALLEST_CREW, SPLITTING, Loads, end_at, member
from exact.native.state.admission import Admission, can_replace
from exact.native.state.bits import ONE
from exact.native.state.frontier import Frontier
from exact.native.state.tasks import Tasks
from malbp.kernels.callees import lowest
from malbp.kernels.jit import Ints, inlined, inner

# The parts of `Loads.rows`, each with an entry for each row: what the load leaves at a depth, the time of the
# candidates from a position on, and the idle time that the station can afford.
ROOM, REST, IDLE = range(3)


@inner
def sum_up_rows(limits: Limits, loads: Loads) -> int:
    """Returns the effort."""
    count, rest = loads.at[COUNT], loads.rows[REST]
    for row in range(limits.models + 1):
        rest[count, row] = 0
        for position in range(count - 1, -1, -1):
            rest[position, row] = rest[position + 1, row] + limits.weights[row, loads.candidates[position]]
    return int(count * limits.models // 4)


@inner
def start_in_rows(limits: Limits, frontier: Frontier, loads: Loads, due: Ints) -> bool:
    """For a station that has the tasks `due` already. False if it can take no load."""
    for row in range(limits.models + 1):
        room = limits.held[row, loads.at[CREW]]
        for task in due:
            room -= limits.weights[row, task]
        idle = room - (frontier.remaining[row] - limits.carried[row, loads.at[LEFT]])
        if room < 0 or idle < 0:
            return False
        loads.rows[ROOM, 0, row] = room
        loads.rows[IDLE, 0, row] = idle
    return True


@inlined
def fits_in_rows(limits: Limits, loads: Loads, depth: int, task: int) -> bool:
    """If it does, `rows` has what it would leave at the next depth."""
    rows = loads.rows
    for row in range(limits.models + 1):
        room = rows[ROOM, depth, row] - limits.weights[row, task]
        if room < 0:
            return False
        rows[ROOM, depth + 1, row] = room
    return True


@inlined
def can_be_filled(limits: Limits, loads: Loads, depth: int, position: int) -> bool:
    """Whether the candidates from this position on can bring each row down to the idle time that it can afford."""
    rows = loads.rows
    for row in range(limits.models + 1):
        if rows[ROOM, depth, row] - rows[REST, position, row] > rows[IDLE, 0, row]:
            return False
    return True


@inner
def is_dominated(
    tasks: Tasks, limits: Limits, frontier: Frontier, loads: Loads, admission: Admission, depth: int
) -> bool:
    """Whether a ready task that dominates one of a complete load fits in its place."""
    room, weights = loads.rows[ROOM, depth], limits.weights
    for earlier in range(depth):
        task, side = member(loads, earlier), end_at(loads, loads.path[CHOSEN, earlier])
        for word in range(tasks.dominators.shape[2]):
            left_out = tasks.dominators[side, task, word] & frontier.free[side, word] & ~frontier.done[word]
            while left_out:
                bit = lowest(left_out)
                left_out ^= ONE << bit
                other = 64 * word + bit
                row = 0
                while row <= limits.models and weights[row, other] - weights[row, task] <= room[row]:
                    row += 1
                if row > limits.models and can_replace(admission, other, task, loads.at[CREW], True):
                    return True
    return False


@inlined
def splits(limits: Limits, loads: Loads, depth: int) -> bool:
    """Whether the first tasks of a complete load make a smaller station, and any others fit the rest of the crew."""
    room, held, crew = loads.rows[ROOM], limits.held, loads.at[CREW]
    first_cut = min(1, depth) if loads.pruning & SPLITTING else depth
    last_cut = depth if loads.pruning & SMALLEST_CREW else depth - 1
    first_crew = 1
    for cut in range(first_cut, last_cut + 1):
        for row in range(limits.models + 1):
            while held[row, crew] - room[cut, row] > held[row, first_crew]:
                first_crew += 1
        if first_crew == crew:
            return False
        fits = True
        for row in range(limits.models + 1):
            fits &= room[cut, row] - room[depth, row] <= held[row, crew - first_crew]
        if fits:
            return True
    return False
