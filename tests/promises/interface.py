"""List the public interface, one promise a line. Run it to print the list for a release."""

import dataclasses
import inspect
from importlib import import_module
from importlib.metadata import distribution

import typer

import compare
import malbp


def promises():
    for module in (malbp, compare, malbp.charts, compare.charts):
        for name in module.__all__:
            yield from _of_value(f"{module.__name__}.{name}", getattr(module, name))

    # Classes that are not exported, but that programs are handed.
    line = malbp.read("jackson")
    study = compare.run_suite([line], solvers="cpsat")
    handed = {"reading": line.reading, "question": study.results[0].question, "standing": study.summary[0]}
    plan = study.results[0]
    handed["baseline"] = malbp.solve(line, solver="cpsat", baseline=plan).baseline
    handed["simulated station"] = malbp.simulate(line, plan, cv=0).stations[0]
    for name, value in handed.items():
        yield from _of_members(name, value)
    yield from _of_members("run", _a_run(line))
    yield from _of_members("input error", malbp.InputError())
    yield from _of_members("solver error", malbp.SolverError(""))

    for point in distribution("malbp").entry_points:
        if point.group != "malbp.internal":
            yield f"{point.group}: {point.name}"
        if point.group == "malbp.solvers" and point.load().options:
            yield from (f"{point.name}:{option}" for option in point.load().options.__struct_fields__)
    for name in ("malbp", "compare"):
        app = import_module(f"{name}.cli.app").make_app()
        yield from _of_command(name, typer.main.get_command(app))


def _of_value(name, value):
    yield name
    if inspect.isclass(value):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-1] if base.__module__ == "builtins")
        for member in dir(value):
            if not member.startswith("_") and not hasattr(Exception, member):
                yield from _of_value(f"{name}.{member}", getattr(value, member))
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        yield from (f"{name}.{field.name}" for field in fields if not field.name.startswith("_"))
    if inspect.isfunction(value) or inspect.ismethod(value) or dataclasses.is_dataclass(value):
        parameters = [p for p in inspect.signature(value).parameters.values() if not p.name.startswith("_")]
        needed = (p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD)
        yield f"{name} needs only ({', '.join(needed)})"
        for position, parameter in enumerate(parameters):
            yield f"{name}({parameter.name}={'' if parameter.default is parameter.empty else repr(parameter.default)})"
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{name} takes {parameter.name} at position {position}"


def _of_members(name, value):
    return (f"{name}.{member}" for member in dir(value) if not member.startswith("_"))


def _a_run(line):
    malbp.solve(line, solver=f"{__file__}:_keep_the_run")
    return vars(malbp).pop("kept_run")


def _keep_the_run(problem, run):
    vars(malbp)["kept_run"] = run


def _of_command(name, command):
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    needed = ("ARGUMENT" if p in arguments else p.opts[0] for p in command.params if p.required)
    yield f"$ {name} needs only ({', '.join(sorted(needed))})"
    yield from (f"$ {name} takes an argument at position {position}" for position in range(len(arguments)))
    for parameter in command.params:
        if parameter not in arguments:
            yield from (f"$ {name} {flag} = {parameter.default!r}" for flag in parameter.opts)
    for word, inner in getattr(command, "commands", {}).items():
        yield from _of_command(f"{name} {word}", inner)


if __name__ == "__main__":
    print("\n".join(sorted(set(promises()))))
