"""A command: a public function, with one flag for each of its keywords."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import typer

from ivdur.cli import runner
from ivdur.cli.flags import READING, REPORTING, SHARED, Flag
from ivdur.errors import OptionError
from ivdur.toolkit.keywords import SHARED_KEYWORDS, why_not
from ivdur.toolkit.signatures import Keyword, keywords_of


@dataclass(frozen=True, kw_only=True)
class Command:
    """`run(function, file, keywords)` does the work. It gets only the flags that the user gave."""

    name: str
    function: str  # its name in `ivdur`
    help: str
    example: str
    flags: Mapping[str, Flag] = field(default_factory=dict)  # beyond `SHARED`, or in its place
    library_only: tuple[str, ...] = ()  # keywords that cannot be written as text
    file_help: str = "The data: CSV or other text, Excel, Stata, SAS, SPSS, R or Parquet."
    file_required: bool = True
    run_flags: Mapping[str, Flag] = field(default_factory=lambda: REPORTING | READING)
    run: Callable[[str, Any, dict[str, Any]], None] = runner.estimate

    def options(self) -> list[tuple[Keyword, Flag]]:
        described = {**SHARED, **self.flags}
        own = [
            (keyword, described[keyword.name])
            for keyword in keywords_of(self.function)
            if keyword.name in described and keyword.name not in self.library_only
        ]
        return own + [(Keyword(name), flag) for name, flag in self.run_flags.items()]

    def add_to(self, app: typer.Typer) -> None:
        options = self.options()
        refused = {name: reason for name in SHARED_KEYWORDS if (reason := why_not(self.function, name))}

        def callback(file: str | None, **texts: Any) -> None:
            for name, reason in refused.items():
                if texts[name]:
                    raise OptionError(f"{_foreign_spelling(name)} does not apply here: {reason}")
            given = {
                keyword.name: _value(keyword, flag, texts[keyword.name])
                for keyword, flag in options
                if texts[keyword.name]
            }
            self.run(self.function, file, given)

        file = typer.Argument(
            ... if self.file_required else None, metavar="FILE", help=self.file_help, show_default=False
        )
        parameters = [_parameter("file", str, file), *(_declaration(*option) for option in options)]
        parameters += map(_hidden, refused)
        callback.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        callback.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        # \b keeps the example's lines as they are written.
        text = f"{inspect.cleandoc(self.help)}\n\n\b\nExample:\n{_wrapped(self.example)}"
        summary = text.partition("\n\n")[0]
        app.command(self.name, help=text, short_help=summary, no_args_is_help=self.file_required)(callback)


def spelling(keyword: Keyword) -> str:
    return ("--no-" if keyword.default is True else "--") + keyword.name.replace("_", "-")


def _parameter(name: str, annotation: type, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _foreign_spelling(name: str) -> str:
    return spelling(Keyword(name, default=name == "check"))


def _hidden(name: str) -> inspect.Parameter:
    """Another command's flag, which is accepted only to be refused with the reason."""
    switch = SHARED[name].metavar is None
    option = typer.Option(False if switch else None, _foreign_spelling(name), hidden=True)
    return _parameter(name, bool if switch else list[str], option)


def _declaration(keyword: Keyword, flag: Flag) -> inspect.Parameter:
    if flag.metavar is None:
        return _parameter(keyword.name, bool, typer.Option(False, spelling(keyword), help=flag.help))
    default = keyword.default
    shown = ",".join(map(str, default)) if isinstance(default, tuple | list) else default
    option = typer.Option(
        ... if keyword.required else None,
        spelling(keyword),
        metavar=flag.metavar,
        help=flag.help if shown in (None, "") else f"{flag.help}  [default: {shown}]",
        show_default=False,
    )
    # Collected as a list, so that a repeated flag is refused and does not silently replace the first.
    return _parameter(keyword.name, list[str], option)


def _value(keyword: Keyword, flag: Flag, texts: list[str]) -> object:
    if flag.metavar is None:
        return not keyword.default
    if not flag.repeats:
        if len(set(texts)) > 1:
            raise OptionError(
                f"{spelling(keyword)} is given more than once. Give it once; a list takes commas."
            )
        return _parsed(keyword, flag, texts[0])
    pairs = [pair for text in dict.fromkeys(texts) for pair in _parsed(keyword, flag, text).items()]
    if len(dict(pairs)) < len(pairs):
        raise OptionError(
            f"{spelling(keyword)} names a column twice. Name it once, with commas between its values."
        )
    return dict(pairs)


def _parsed(keyword: Keyword, flag: Flag, text: str) -> Any:
    try:
        return flag.parse(text)
    except ValueError as expected:
        raise OptionError(f"{spelling(keyword)} takes {expected}, not {text!r}.") from None


def _wrapped(example: str, width: int = 74) -> str:
    """The example as shell lines, broken between flags."""
    first, *flags = " ".join(example.split()).split(" --")
    lines = [f"  {first}"]
    for flag in flags:
        if len(lines[-1]) + len(flag) + 3 > width:
            lines[-1] += " \\"
            lines.append("   ")
        lines[-1] += f" --{flag}"
    return "\n".join(lines)
