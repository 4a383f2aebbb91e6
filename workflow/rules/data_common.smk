# The functions of the wildcards that data.smk uses.

from replication.steps import sources

DOWNLOADS = sources.Downloads()


def data_source(wildcards):
    return {key: config["data"][wildcards.name].get(key) for key in ("sha256", "addresses", "page")}


def download_while_planning(wildcards):
    """No input. A file that is not here is asked for before any job, so that the run's first lines say why not."""
    if runs_jobs() and not config["require_data"]:
        DOWNLOADS.try_once(wildcards.name, config["data"][wildcards.name])
    return []


def receipt_number(wildcards):
    insist = config["require_data"] or wildcards.name in DOWNLOADS.faulty
    return sources.attempt_number(wildcards.name, config["data"][wildcards.name], insist)


def download_options(wildcards, input):
    """Taking `input` keeps these out of Snakemake's tracking, so they rerun nothing where the files are present."""
    return as_words({"required": config["require_data"], "download": wildcards.name not in DOWNLOADS.reasons})
