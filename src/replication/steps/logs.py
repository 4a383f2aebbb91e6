"""A job's log. All that the job prints also reaches the terminal, so that warnings and errors are seen."""

import io
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TextIO

from ivdur.toolkit.logs import diverted

LOGS = Path("results/logs")


class _Copy(io.TextIOBase):
    def __init__(self, *streams: TextIO) -> None:
        self.streams = streams

    def write(self, text: str) -> int:
        for stream in self.streams:
            stream.write(text)
            stream.flush()
        return len(text)


@contextmanager
def copying_to(log: Path | None) -> Iterator[None]:
    if log is None:
        yield
        return
    log.parent.mkdir(parents=True, exist_ok=True)
    with (
        log.open("w", encoding="utf-8") as file,
        redirect_stdout(_Copy(sys.stdout, file)),
        redirect_stderr(_Copy(sys.stderr, file)),
        # A simulation would flood the terminal with its fits' warnings. The tables report those that matter.
        diverted(logging.StreamHandler(file)),
    ):
        yield


def rule_of(log: Path | None) -> str:
    """A rule's log is `results/logs/<rule>.log`, or lies in `results/logs/<rule>/`."""
    if log is None or not log.is_relative_to(LOGS):
        return "none"
    return log.relative_to(LOGS).parts[0].removesuffix(".log")
