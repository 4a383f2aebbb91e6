"""A progress bar for long loops, shown only on a terminal."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ivdur.toolkit._notices import on_terminal

_Item = TypeVar("_Item")
_PATIENCE_SECONDS = 0.5


def track(items: Iterable[_Item], total: int, description: str) -> Iterator[_Item]:
    """Yield the items, with a bar on standard error once the loop has proved slow."""
    remaining, started = iter(items), time.monotonic()
    shown = on_terminal()
    for done, item in enumerate(remaining, start=1):
        yield item
        if shown and time.monotonic() - started > _PATIENCE_SECONDS:
            yield from _with_bar(remaining, done, total, description)


def _with_bar(items: Iterator[_Item], done: int, total: int, description: str) -> Iterator[_Item]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total, completed=done)
        for item in items:
            yield item
            bar.advance(task)
