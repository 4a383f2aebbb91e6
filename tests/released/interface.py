"""The names that a program can rely on, read as a user would find them."""

import inspect
import re

import ivdur
from released.cases import command_line

COMMANDS = ("mph", "2slr", "rpsftm", "ivlr", "wof", "bounds", "late", "simulate")


def parameters(function):
    """How each parameter may be passed, by position or by name alone, and its default."""
    return {
        name: [
            "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position,
            "required" if parameter.default is parameter.empty else repr(parameter.default),
        ]
        for position, (name, parameter) in enumerate(
            inspect.signature(getattr(ivdur, function)).parameters.items()
        )
    }


def flags(command):
    _, text = command_line([command, "--help"])
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", text.partition("\nOptions:")[2], flags=re.MULTILINE)


def describe():
    functions = [name for name in ivdur.__all__ if inspect.isfunction(getattr(ivdur, name))]
    return {
        "names": sorted(ivdur.__all__),
        "parameters": {function: parameters(function) for function in functions},
        "flags": {command: flags(command) for command in COMMANDS},
    }
