"""Read a table whose line is known, and answer the reader's question as a user would."""

import io
import itertools

import malbp


def essence(line):
    """Its times, and its arcs as pairs of positions."""
    at = {task.id: position for position, task in enumerate(line.tasks)}
    return [task.time for task in line.tasks], {(at[a], at[b]) for a, b in line.arcs}


def answers_to(error):
    """Each way to take one of the choices of each of its problems."""
    choices = [problem.choices for problem in error.problems if problem.choices]
    return list(map(dict, itertools.islice(itertools.product(*choices), 200))) if choices else []


def outcome(times, arcs, data, options):
    """'right' or 'misread' at once; 'asked' if an answer to its one question leads to the line; or else 'stuck'."""

    def is_right(**more):
        line = malbp.read(io.BytesIO(data), **options | more)
        return essence(line) == (times, arcs) and not line.rules

    try:
        return "right" if is_right() else "misread"
    except malbp.InputError as error:
        answers = answers_to(error)
    for answer in answers:
        try:
            if is_right(**answer):
                return "asked"
        except malbp.InputError:
            continue
    return "stuck"
