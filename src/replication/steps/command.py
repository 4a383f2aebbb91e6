"""python -m replication MODULE:FUNCTION --flag value ...

Calls one function of src/replication and saves what it returns. Each of the function's arguments is a flag.

  --output FILE            save the result as Parquet, JSON or text
  --output NAME=FILE ...   save each part of the result
  --output-table FILE      save a table, as .csv, .md, .tex and .json
  --output-figure FILE     save a figure, as .png, .pdf and .json; both also take NAME=FILE ...
  --stand-in               call the function even if its data file is missing, and stamp the result SYNTHETIC
  --log FILE               copy all that is printed to this file
"""

import inspect
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from ivdur import IvdurError
from ivdur.toolkit.wording import did_you_mean
from replication.errors import PipelineError
from replication.steps import logs, runner
from replication.steps.arguments import bind, parameters_by_flag, split_flags


def main(words: Sequence[str]) -> int:
    if not words or words[0].startswith("-"):
        print(__doc__)
        return 0 if {"-h", "--help"} & set(words) else 2
    try:
        flags = split_flags(words[1:])
    except PipelineError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    log = next(map(Path, flags.pop("--log", [])), None)
    with logs.copying_to(log):
        try:
            _call(words[0], flags, logs.rule_of(log))
        except IvdurError as error:
            print(f"\nerror: {error}", file=sys.stderr)
            status = 2
        except Exception:
            sys.excepthook(*sys.exc_info())
            status = 1
        else:
            return 0
    if log:
        print(f"The log of this job is {log}.\n", file=sys.stderr)
    return status


def _call(name: str, flags: dict[str, list[str]], rule: str) -> None:
    function = _find(name)
    if "--help" in flags:
        print(__doc__, f"{name}  {inspect.getdoc(function) or ''}\n", sep="\n")
        for flag, parameter in parameters_by_flag(function).items():
            print(f"  {flag:24} {inspect.formatannotation(parameter.annotation)}")
        return
    outputs, stand_in = _outputs(flags), flags.pop("--stand-in", None) is not None
    runner.run(rule, function, bind(function, flags), outputs, stand_in=stand_in)


def _find(name: str) -> Callable[..., Any]:
    path, _, function = name.partition(":")
    try:
        module = import_module(f"replication.{path}")
    except ModuleNotFoundError as error:
        if not f"replication.{path}.".startswith(f"{error.name}."):
            raise
        raise PipelineError(f"there is no module {path} in src/replication.") from None
    own = {
        key: value
        for key, value in vars(module).items()
        if inspect.isfunction(value) and value.__module__ == module.__name__ and not key.startswith("_")
    }
    if function not in own:
        raise PipelineError(f"{path} has no function {function!r}. {did_you_mean(function, own)}")
    return own[function]


def _outputs(flags: dict[str, list[str]]) -> list[runner.Output]:
    outputs = []
    for flag, kind in (("--output-table", "table"), ("--output-figure", "figure"), ("--output", "")):
        for word in flags.pop(flag, []):
            part, _, path = word.rpartition("=")
            outputs.append(runner.Output(Path(path), part, kind))
    return outputs
