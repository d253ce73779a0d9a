"""The commands as functions. `__init__.pyi` gives the type of each keyword."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Callable, Mapping
from inspect import Parameter, cleandoc, signature
from typing import Any, TypeVar

from . import _native
from ._error import Error, refusals_as_errors
from ._line import Line, expression, flags
from ._results import Analysis, Experiment, Plan, Result

__all__ = ["Analysis", "Error", "Experiment", "Plan", "Result", "analyze", "inspect", "plan", "run", "scan"]

Function = TypeVar("Function", bound=Callable[..., Result])


def _with_flags(function: Function) -> Function:
    """Lists the command's flags in the function's signature and its help, for a notebook to show."""
    own, known = signature(function), flags(function.__name__)
    parameters = [each.replace(annotation=Parameter.empty) for each in own.parameters.values()]
    keywords = [
        Parameter(keyword, Parameter.KEYWORD_ONLY, default=None if flag.value else False)
        for keyword, flag in known.items()
        if keyword not in own.parameters
    ]
    # Only `run` takes keywords that are no flags.
    last = parameters.pop()
    parameters += [*keywords, last] if last.name == "params" else keywords
    function.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    entries = (
        textwrap.fill(f"{keyword}: {flag.help}", 100, subsequent_indent="    ")
        for keyword, flag in known.items()
    )
    function.__doc__ = "\n".join([cleandoc(function.__doc__ or ""), "", *entries])
    function.__module__ = "microvar"
    return function


def _call(command: str, files: object, keywords: Mapping[str, object], report: bool = True) -> _native.Answer:
    with refusals_as_errors():
        line = Line(command, files, keywords)
        return _native.call(line.words, report)


@_with_flags
def analyze(data: object, *, details: bool = True, **keywords: object) -> Analysis:
    """Is the target varying? Tests it against the other stars of the data, and gives the verdict.

    The `details` are on unless you turn them off, which also leaves out the report.
    """
    return Analysis(_call("analyze", data, keywords | {"details": details}, report=bool(details)))


@_with_flags
def scan(data: object, **keywords: object) -> Result:
    """Tests every source of a field against the others, and ranks them in the table `sources`."""
    return Result(_call("scan", data, keywords))


@_with_flags
def inspect(data: object, **keywords: object) -> Result:
    """Shows how data are read: each column, its role and why, and the first frames."""
    return Result(_call("inspect", data, keywords))


@_with_flags
def plan(**keywords: object) -> Plan:
    """What will this night detect, or what night do I need?"""
    return Plan(_call("plan", [], keywords))


@_with_flags
def run(file: str | os.PathLike[str], /, **params: Any) -> Experiment:
    """Runs an experiment file. A keyword that is not listed here replaces the `param` of its name."""
    keywords = {name: params.pop(name) for name in flags("run") if name in params}
    given = keywords.get("set") or []
    if isinstance(given, Mapping):
        params, given = {**given, **params}, []
    sets = [f"{name}={expression(value)}" for name, value in params.items()]
    keywords["set"] = [*([given] if isinstance(given, str) else given), *sets]
    return Experiment(_call("run", os.fspath(file), keywords))
