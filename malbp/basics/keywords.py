"""Keywords that several functions take are declared once."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast, get_type_hints

_Function = TypeVar("_Function", bound=Callable[..., Any])


def taking(keywords: type | Mapping[str, Any], *, refuses_others: bool = True) -> Callable[[_Function], _Function]:
    """For a function that ends in `**rest`, so that `help` spells them out. They are types by name, or a class's."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        declared = keywords if isinstance(keywords, Mapping) else get_type_hints(keywords)
        *own, rest = signature.parameters.values()
        spelt_out = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in declared.items()
            if name not in signature.parameters
        ]
        first = sum(parameter.kind is parameter.POSITIONAL_OR_KEYWORD for parameter in own)
        parameters = [*own[:first], *spelt_out, *own[first:], *([] if refuses_others else [rest])]
        known = {parameter.name for parameter in parameters}

        @functools.wraps(function)
        def checked(*arguments: Any, **given: Any) -> Any:
            others = given.keys() - known
            if refuses_others and others:
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(others)!r}")
            return function(*arguments, **given)

        checked.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return cast(_Function, checked)

    return decorate
