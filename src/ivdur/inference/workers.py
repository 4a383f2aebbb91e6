"""Worker processes, forked or newly started. Each route gives None where it cannot be had."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from pathlib import Path
from typing import Any

Work = Callable[[Any], Any]
Batches = Sequence[Sequence[Any]]

# A draw's sums must come in the same order in every process.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_work: Work  # in a worker


def can_fork() -> bool:
    """A child inherits any lock that a working thread holds. Daemon threads, as in notebooks, only serve.

    From 3.12 on, Python warns of a fork beside any other thread, even a library's.
    """
    others = (thread for thread in threading.enumerate() if thread is not threading.main_thread())
    return (
        sys.platform == "linux"
        and threading.current_thread() is threading.main_thread()
        and all(thread.daemon for thread in others)
        and not multiprocessing.current_process().daemon
        and (sys.version_info < (3, 12) or len(list(Path("/proc/self/task").glob("*"))) == 1)
    )


def forked(work: Work, batches: Batches, count: int) -> Iterator[Any] | None:
    try:
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _begin, (work, os.getpid()))
    except (OSError, NotImplementedError):
        return None  # The system lacks shared semaphores, as some containers do.

    def outcomes() -> Iterator[Any]:
        try:
            for batch in pool.map(_do, batches):
                yield from batch
        finally:
            pool.shutdown(cancel_futures=True)

    return outcomes()


def started(work: Work, batches: Batches, count: int) -> Iterator[Any] | None:
    """This process is one of the `count`, so nobody waits for the others to start.

    Unlike Python's own new processes, loky's do not run the user's script again.
    """
    import loky

    from ivdur.inference.sending import pack

    if multiprocessing.current_process().daemon:
        return None
    try:
        sent = pack(work), os.getpid()
        pool = loky.ProcessPoolExecutor(count - 1, initializer=_begin, initargs=sent, env=_ONE_THREAD)
        # A rehearsal loads a helper's kernels. One that fails it, perhaps for a missing module, gets no work.
        rehearsals = [pool.submit(_do, batches[0][:1]) for _ in range(count - 1)]
    except (OSError, NotImplementedError, TypeError, pickle.PicklingError):
        return None

    def outcomes() -> Iterator[Any]:
        try:
            yield from _shared(work, deque(batches), pool, rehearsals)
        finally:
            pool.shutdown(kill_workers=True)

    return outcomes()


def _shared(
    work: Work, waiting: deque[Sequence[Any]], pool: Executor, rehearsals: Sequence[Future[Any]]
) -> Iterator[Any]:
    taken: deque[Future[list[Any]]] = deque()
    while waiting:
        ready = sum(each.done() and not each.exception() for each in rehearsals)
        room = ready * (3 if len(waiting) > 6 * len(rehearsals) else 1) - sum(
            not each.done() for each in taken
        )
        for _ in range(min(room, len(waiting) - 1)):
            taken.append(pool.submit(_do, waiting.popleft()))
        taken.append(Future())
        taken[-1].set_result(list(map(work, waiting.popleft())))
        while taken and (taken[0].done() or not waiting):
            yield from taken.popleft().result()


def _begin(work: Work | bytes, parent: int) -> None:
    global _work
    # Ctrl-C reaches every process. Workers end at once and silently, and the parent reports it.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    _work = _unpacked_on_first_use(work) if isinstance(work, bytes) else work


def _unpacked_on_first_use(packed: bytes) -> Work:
    """So that a failure to unpack comes back as a task's error, and prints nothing."""

    def first(task: Any) -> Any:
        global _work
        _work = pickle.loads(packed)
        return _work(task)

    return first


def _end_with(parent: int) -> None:
    if sys.platform == "win32" and (process := multiprocessing.parent_process()):
        process.join()  # There an orphan keeps its parent's number.
    else:
        while os.getppid() == parent:
            time.sleep(0.1)
    os._exit(1)


def _do(batch: Sequence[Any]) -> list[Any]:
    return [_work(task) for task in batch]
