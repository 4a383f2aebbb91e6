"""Spread independent tasks over cores.

A fit is many short NumPy calls, so threads mostly wait for the interpreter's lock. Forked processes do not,
and they inherit the data and the compiled kernels. Threads serve wherever a fork is not safe.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from ivdur.errors import EstimationError, option

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")

_BATCH_SECONDS = 0.03  # long enough to hide the cost of sending, and short enough to stop promptly
_inherited: Callable[[Any], Any]  # in a forked worker, the work to do


def map_on_cores(work: Callable[[_Task], _Outcome], tasks: Sequence[_Task], cores: int) -> Iterator[_Outcome]:
    """Like `map`. `work` may run in another process, so it must return all that it has to tell."""
    done, fastest = 0, float("inf")
    # The first task loads the kernels for all workers. If tasks are many, a second shows how long one takes.
    for task in tasks if cores == 1 else tasks[: min(len(tasks) // (4 * cores), 2)]:
        started = time.perf_counter()
        outcome = work(task)
        done, fastest = done + 1, min(fastest, time.perf_counter() - started)
        yield outcome
    rest = tasks[done:]
    if len(rest) < 2 or fastest * len(rest) < 2 * _BATCH_SECONDS:
        yield from map(work, rest)
        return
    workers = min(cores, len(rest))
    batch = max(min(int(_BATCH_SECONDS / fastest), len(rest) // (4 * workers)), 1)
    if _can_fork() and (pool := _forked_pool(work, workers)):
        try:
            yield from pool.map(_do_inherited, rest, chunksize=batch)
        except BrokenProcessPool:
            raise EstimationError(
                f"a worker process was stopped, probably for lack of memory. Use fewer {option('cores')}."
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        with ThreadPoolExecutor(workers) as threads:
            yield from threads.map(work, rest)


def _can_fork() -> bool:
    """A child inherits any lock that a working thread holds. Daemon threads, as in notebooks, only serve."""
    others = (thread for thread in threading.enumerate() if thread is not threading.main_thread())
    return (
        sys.platform == "linux"
        and threading.current_thread() is threading.main_thread()
        and all(thread.daemon for thread in others)
        and not multiprocessing.current_process().daemon
    )


def _forked_pool(work: Callable[[Any], Any], workers: int) -> ProcessPoolExecutor | None:
    """None on a system that lacks the shared semaphores, as some containers do."""
    try:
        return ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker, (work,))
    except (OSError, NotImplementedError):
        return None


def _start_worker(work: Callable[[Any], Any]) -> None:
    global _inherited
    _inherited = work
    # Ctrl-C reaches every process. Workers end at once and silently, and the parent reports it.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do_inherited(task: Any) -> Any:
    return _inherited(task)
