"""The garbage collector's settings for a process that ivdur owns: a command, or a job of the pipeline."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Spare a short run the search of its imported modules for cycles, which takes 30% of its time.

    Returns:
        Nothing. The setting lasts as long as the process.

    Examples:
        >>> before = gc.get_threshold()
        >>> collect_garbage_rarely()
        >>> gc.get_threshold()[0] == before[0]
        True
        >>> gc.set_threshold(*before)
    """
    # Young objects are still searched as usual, so that garbage from bootstrap draws does not pile up.
    gc.set_threshold(*gc.get_threshold()[:2], 200)
    atexit.register(gc.freeze)
