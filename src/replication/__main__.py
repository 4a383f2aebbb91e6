"""`python -m replication MODULE:FUNCTION --flag value ...`, the command of every rule."""

import sys

from ivdur.garbage import collect_garbage_rarely

if __name__ == "__main__":
    collect_garbage_rarely()
    from replication.steps.command import main

    sys.exit(main(sys.argv[1:]))
