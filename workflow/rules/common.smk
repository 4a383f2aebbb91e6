# What all rules share. docs/extending.md shows how to write one.

import os
import shlex
import sys

from snakemake.settings.types import DeploymentMethod

sys.path.insert(0, str(ROOT / "src"))

from replication.errors import PipelineError
from replication.steps.config import validate
from replication.steps.files import EXHIBIT_FORMATS
from replication.steps.fingerprint import fingerprint as hash_of_code
from replication.steps.words import as_words

USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
REPORT_TEMPLATES = [os.path.relpath(path) for path in sorted(ROOT.glob("src/replication/report/templates/*"))]


def stop_on_error(check, *arguments):
    """Show the message alone, without Snakemake's traceback."""
    try:
        return check(*arguments)
    except PipelineError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(2)


# `--config require_data=true` arrives as text.
if str(config["require_data"]).lower() in ("true", "false"):
    config["require_data"] = str(config["require_data"]).lower() == "true"
stop_on_error(validate, config, ROOT / "workflow/schemas", SECTIONS)


wildcard_constraints:
    batch=r"\d+-\d+",
    experiment="[^/]+",


def interpreter(wildcards, input):
    """This checkout's code and this Python, spelled out so that a printed command works in any shell.

    Snakemake does not track a param whose function takes `input`, so moving the checkout reruns nothing.
    """
    python = "python" if USES_CONDA else short_path(sys.executable)
    inherited = [] if USES_CONDA else os.environ.get("PYTHONPATH", "").split(os.pathsep)
    folders = dict.fromkeys(short_path(folder) for folder in [ROOT / "src", *inherited] if folder)
    return f"PYTHONPATH={shlex.quote(os.pathsep.join(folders))} {shlex.quote(python)}"


def short_path(path):
    path, here = Path(path), Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def fingerprint(*modules):
    """A hash of these modules of src/replication and of all that they import. An edit to any reruns the job."""
    return lambda wildcards: hash_of_code(*(f"replication.{module}" for module in modules))


def flags(**settings):
    """`flags(seed=0, knots=[4, 11])` is `--seed 0 --knots 4 11`. A value may be a function of the wildcards.

    The settings share one param because Snakemake compares params without their names, and would miss a swap.
    """
    return lambda wildcards: as_words(
        {name: value(wildcards) if callable(value) else value for name, value in settings.items()}
    )


def config_changes():
    """What `--config` and `--configfile` have changed, besides the experiments."""
    changes = workflow.config_settings.overwrite_config
    return {
        key: change if isinstance(change, dict) else config[key]
        for key, change in changes.items()
        if key != "experiments"
    }


def batches(total, size, start=0):
    """Values of the `batch` wildcard. Their limits are fixed, so raising the total reuses the full ones."""
    return [f"{first}-{min(first + size, total) - 1}" for first in range(start, total, size)]


def published(paper):
    """The file of the paper's printed numbers, which stays in the checkout under `--directory`."""
    return os.path.relpath(ROOT / f"config/published/{paper}.csv")


def table_files(stem):
    """The outputs `csv`, `md`, `tex` and `json`."""
    return in_formats(stem, EXHIBIT_FORMATS["table"])


def figure_files(stem, prefix=""):
    """The outputs `png`, `pdf` and `json`. A prefix tells them from those of the rule's other exhibits."""
    return {prefix + name: path for name, path in in_formats(stem, EXHIBIT_FORMATS["figure"]).items()}


def in_formats(stem, formats):
    """The first also goes into the page that `snakemake --report` writes."""
    folder, kind, name = stem.removeprefix("results/").rsplit("/", 2)
    files = {suffix: f"{stem}.{suffix}" for suffix in formats}
    shown = report(files[formats[0]], category=folder, subcategory=kind, labels={"exhibit": name})
    return files | {formats[0]: shown}


def exhibit_files(*folders, kind=None, suffix=""):
    """The tables and figures that the rules so far write to these folders of results/, in the rules' order."""
    kinds = [kind] if kind else ["tables", "figures"]
    outputs = [str(path) for each in workflow.rules for path in each.output]
    files = []
    for folder in folders:
        places = tuple(f"results/{folder}/{name}/" for name in kinds)
        files += [path for path in outputs if path.startswith(places) and path.endswith(suffix)]
    return files


def paper_outputs(paper):
    needed = [name for name, source in config["data"].items() if paper in source["papers"]]
    receipts = expand("results/data/receipts/{name}.json", name=needed)
    return [*receipts, *exhibit_files(paper), f"results/{paper}/scorecard.csv"]
