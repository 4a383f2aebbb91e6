"""`python -m replication MODULE:FUNCTION --flag value ...`, the command of every rule."""

import sys

if __name__ == "__main__":
    # `-m` puts the working folder first, where a user's statistics.py would hide Python's.
    if not sys.flags.safe_path:
        del sys.path[0]
    from ivdur.toolkit.garbage import collect_garbage_rarely

    collect_garbage_rarely()
    from replication.steps.command import main

    sys.exit(main(sys.argv[1:]))
