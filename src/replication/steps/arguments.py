"""Map a command's flags to the arguments of a function, by the function's type annotations."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

from ivdur.toolkit.wording import did_you_mean, listing
from replication.errors import PipelineError
from replication.steps.words import flag_of, names_a_file, read_entry, read_value


@dataclass
class Arguments:
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, Path | list[Path]] = field(default_factory=dict)
    unopened: set[str] = field(default_factory=set)  # those of `files` that the function takes as paths


def split_flags(words: Sequence[str]) -> dict[str, list[str]]:
    """Each flag with the words that follow it."""
    flags: dict[str, list[str]] = {}
    flag = None
    for word in words:
        if word.startswith("--"):
            flag, equals, value = word.partition("=")
            if flag in flags:
                raise PipelineError(f"{flag} is given twice.")
            flags[flag] = [value] if equals else []
        elif flag is None:
            raise PipelineError(f"{word!r} follows no flag. Add --help to see the flags.")
        else:
            flags[flag].append(word)
    return flags


def parameters_by_flag(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    return {
        flag_of(name): each for name, each in inspect.signature(function, eval_str=True).parameters.items()
    }


def bind(function: Callable[..., Any], flags: Mapping[str, list[str]]) -> Arguments:
    parameters, arguments = parameters_by_flag(function), Arguments()
    for flag, words in flags.items():
        if flag not in parameters:
            raise PipelineError(f"{function.__name__} takes no {flag}. {did_you_mean(flag, parameters)}")
        try:
            _add(arguments, parameters[flag], words)
        except ValueError as error:
            raise PipelineError(f"{flag}: {error}.") from None
    required = [flag for flag, parameter in parameters.items() if parameter.default is parameter.empty]
    if missing := [flag for flag in required if flag not in flags]:
        raise PipelineError(f"{function.__name__} needs {listing(missing)}.")
    return arguments


def _add(arguments: Arguments, parameter: inspect.Parameter, words: list[str]) -> None:
    name, annotation = parameter.name, parameter.annotation
    choices = get_args(annotation) if isinstance(annotation, UnionType) else (annotation,)
    if not words and (NoneType in choices or annotation is object):
        arguments.settings[name] = None
        return
    wanted = next(choice for choice in choices if choice is not NoneType)
    container = get_origin(wanted) or wanted
    is_list = container in (list, Sequence)
    takes_paths = wanted is Path or (is_list and get_args(wanted) == (Path,))
    if takes_paths or (wanted is not str and words and all(map(names_a_file, words))):
        # One table of printed numbers is itself a list, of its rows.
        many = is_list and (takes_paths or not words[0].endswith(".csv"))
        arguments.files[name] = list(map(Path, words)) if many else Path(_only(words))
        if takes_paths:
            arguments.unopened.add(name)
    elif is_list:
        arguments.settings[name] = list(map(read_value, words))
    elif container in (dict, Mapping):
        arguments.settings[name] = dict(map(read_entry, words))
    else:
        arguments.settings[name] = _single(_only(words), wanted)


def _only(words: list[str]) -> str:
    if len(words) != 1:
        raise ValueError(f"expected one value, but got {len(words)}")
    return words[0]


def _single(word: str, wanted: Any) -> Any:
    if wanted is str:
        return word
    if wanted is range:
        first, _, last = word.partition("-")
        if not (first.isdecimal() and last.isdecimal()):
            raise ValueError(f"{word!r} is no batch. Give its first and last number, as in 0-249")
        return range(int(first), int(last) + 1)
    if getattr(wanted, "__name__", "") == "DataFrame":
        raise ValueError(
            f"{word!r} is no Parquet file under results/. Run this in the folder that holds results/"
        )
    value = read_value(word)
    if wanted in (int, float) and not isinstance(value, int | float):
        raise ValueError(f"{word!r} is not a number")
    return value
