# What a run does before its first job and after its last.

import atexit

from replication.audit.closing import closing_lines, package_note
from replication.steps.config import require_plain_interpreter
from replication.steps.lock import hold_until_exit


onstart:
    stop_on_error(hold_until_exit)
    if workflow.non_local_exec:
        stop_on_error(require_plain_interpreter, sys.executable)


def runs_jobs():
    """False for a dry run, for `--lint`, `--summary` and the like, and inside a cluster's job."""
    is_execution = workflow.execution_settings is not None and not workflow.output_settings.dryrun
    return workflow.is_main_process and is_execution


def print_closing_lines(folder):
    if runs_jobs():
        # By now Snakemake has left the folder that --directory named.
        os.chdir(folder)
        outputs = (
            [job.output[0] for job in workflow.dag.jobs if job.output] if workflow.dag is not None else []
        )
        # In a conda environment of their own, the jobs do not use the packages that are installed here.
        note = [] if USES_CONDA else package_note(outputs)
        print(*note, *closing_lines(PAPERS, config["data"], DOWNLOADS.reasons), sep="\n", file=sys.stderr)


# Snakemake's `onsuccess` would be skipped when there is nothing to do.
atexit.register(print_closing_lines, os.getcwd())
