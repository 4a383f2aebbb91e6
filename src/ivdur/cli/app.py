"""Gather the commands, and turn an error into a message and an exit code."""

import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import ivdur
from ivdur.cli import commands
from ivdur.cli.command import Command
from ivdur.errors import IvdurError, as_flags
from ivdur.toolkit._notices import notify_always
from ivdur.toolkit.garbage import collect_garbage_rarely

_HELP = """Instrumental-variable estimators for censored durations.

\b
Example:
  ivdur simulate example.csv
  ivdur 2slr --help
"""


def discover() -> list[Command]:
    modules = (module.name for module in pkgutil.iter_modules(commands.__path__))
    found = [import_module(f"{commands.__name__}.{name}").COMMAND for name in modules]
    return sorted(found, key=lambda command: command.name)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ivdur {ivdur.__version__}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )

    @app.callback(help=_HELP)
    def root(
        version: Annotated[
            bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
        ] = False,
    ) -> None: ...

    for command in discover():
        command.add_to(app)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        collect_garbage_rarely()
        notify_always()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that lacks a Greek letter must not cost the user the fit.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app()(args=arguments, prog_name="ivdur")
    except IvdurError as error:
        _refuse(as_flags(str(error)))
    except MemoryError:
        _refuse("there is not enough memory for this. Use fewer rows, columns or cores.")


def _refuse(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)
