"""Measure ivdur against its last release and its peers, at scale and on two cores. Prints Markdown tables."""

import argparse
import logging
import os
import sys
from importlib import import_module

SECTIONS = ("release", "startup", "registers", "ratios", "scale", "checks", "cores", "pipeline")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="section", help=f"any of {', '.join(SECTIONS)}; default all"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="keep the rows whose name contains this")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}. Choose from {', '.join(SECTIONS)}.")
    # Set before NumPy loads, and inherited by every process that is timed.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"

    from benchmarks import report

    logging.getLogger("ivdur").setLevel(logging.ERROR)
    print(report.machine())
    try:
        for name in arguments.sections or SECTIONS:
            import_module(f"benchmarks.{name}").run(arguments.only)
    except report.DisagreementError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
