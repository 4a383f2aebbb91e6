"""The exceptions, and the wording that their messages share."""

import ast
import re
import shlex


class IvdurError(Exception):
    """Base of every error that ivdur raises on purpose."""


class DataError(IvdurError, ValueError):
    """A file or column cannot be used as it stands."""


class OptionError(IvdurError, ValueError):
    """A keyword has a value that makes no sense, alone or with another."""


class KeywordError(OptionError, TypeError):
    """A keyword of other estimators cannot apply to this one. Python's own refusal would be a TypeError."""


class EstimationError(IvdurError):
    """The input is valid, but yields no estimate."""


def option(keyword: str, value: object = ...) -> str:
    """Name a keyword in a message, in the form that `as_flags` rewrites for the command line."""
    if value is ...:
        return f"`{keyword}=`"
    plain = value.tolist() if hasattr(value, "tolist") else value  # NumPy's repr is no literal
    return "`{}={}`".format(keyword, repr(plain).replace("`", r"\x60"))


def as_flags(message: str) -> str:
    """Rewrite each `option` in a message as its command-line flag."""

    def flag(match: re.Match[str]) -> str:
        name = "--" + match[1].replace("_", "-")
        try:
            value = ast.literal_eval(match[2]) if match[2] else True
        except (ValueError, SyntaxError):
            return match[0]
        if value is True:
            return name
        if value is False:
            return f"--no-{name[2:]}"
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        return f"{name} {shlex.quote(text)}"

    return re.sub(r"`([a-z_]+)=([^`]*)`", flag, message)
