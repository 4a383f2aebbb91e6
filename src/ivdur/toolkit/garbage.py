"""The garbage collector's settings for a process that ivdur owns: a command, or a job of the pipeline."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Searching the imported modules' objects for cycles, as they load and at exit, takes 30% of a short run."""
    # Young objects are still searched as usual, so that garbage from bootstrap draws does not pile up.
    gc.set_threshold(*gc.get_threshold()[:2], 200)
    atexit.register(gc.freeze)
