"""Lines on standard error that say why a fit is taking long. A terminal gets them, and so does any command."""

import sys
import time

LARGE = 400_000  # rows, from which a fit reports its stages

_always = False


def notify_always() -> None:
    """Also where standard error is a file, as in a cluster's log."""
    global _always
    _always = True


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def notify(text: str) -> None:
    if on_terminal() or (_always and sys.stderr is not None):
        print(f"ivdur: {text}", file=sys.stderr, flush=True)


def stage(rows: int, doing: str) -> None:
    if rows >= LARGE:
        notify(f"[{time.strftime('%H:%M:%S')}] {doing}")
