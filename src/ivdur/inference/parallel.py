"""Spread independent tasks over cores.

A fit is many short NumPy calls, so threads mostly wait for the interpreter's lock, and processes do not. Forked
ones inherit the data and the compiled kernels. Where a fork is not safe, new ones are started, which takes a second
or two. Threads serve for shorter work, and for work that cannot be sent to another process.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from typing import TypeVar

from ivdur.errors import EstimationError, option
from ivdur.inference import workers

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")

_BATCH_SECONDS = 0.03  # long enough to hide the cost of sending, and short enough to stop promptly
WORTH_STARTING_SECONDS = 2.0


def map_on_cores(work: Callable[[_Task], _Outcome], tasks: Sequence[_Task], cores: int) -> Iterator[_Outcome]:
    """Like `map`. `work` may run in another process, so it must return all that it has to tell."""
    done, fastest, forks = 0, float("inf"), workers.can_fork()
    # The first task loads the kernels for all workers. If tasks are many, a second shows how long one takes.
    for task in tasks if cores == 1 else tasks[: min(len(tasks) // (4 * cores if forks else 4), 2)]:
        started = time.perf_counter()
        outcome = work(task)
        done, fastest = done + 1, min(fastest, time.perf_counter() - started)
        yield outcome
    rest = tasks[done:]
    if len(rest) < 2 or fastest * len(rest) < 2 * _BATCH_SECONDS:
        yield from map(work, rest)
        return
    count = min(cores, len(rest))
    size = max(min(int(_BATCH_SECONDS / fastest), len(rest) // (4 * count)), 1)
    batches, made = [rest[first : first + size] for first in range(0, len(rest), size)], None
    if forks:
        made = workers.forked(work, batches, count)
    elif done and fastest * len(rest) > WORTH_STARTING_SECONDS:
        made = workers.started(work, batches, count)
    try:
        yield from made or _on_threads(work, rest, count)
    except BrokenExecutor:
        raise EstimationError(
            f"a worker process was stopped, probably for lack of memory. Use fewer {option('cores')}."
        ) from None


def _on_threads(work: Callable[[_Task], _Outcome], tasks: Sequence[_Task], count: int) -> Iterator[_Outcome]:
    with ThreadPoolExecutor(count) as threads:
        yield from threads.map(work, tasks)
