"""A fit's warnings also go to the `ivdur` logger, since whoever calls `tidy()` would not see them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

# It has no handler on purpose: Python then prints its warnings on standard error.
LOGGER = logging.getLogger("ivdur")


@contextmanager
def diverted(handler: logging.Handler) -> Iterator[None]:
    """Send the fits' warnings to this handler alone.

    Returns:
        A context manager, after which they go where they went before.

    Examples:
        >>> import sys
        >>> with diverted(logging.StreamHandler(sys.stdout)):
        ...     LOGGER.warning("The instrument is weak.")
        The instrument is weak.
    """
    LOGGER.addHandler(handler)
    before, LOGGER.propagate = LOGGER.propagate, False
    try:
        yield
    finally:
        LOGGER.propagate = before
        LOGGER.removeHandler(handler)
