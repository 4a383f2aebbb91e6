import os
from pathlib import Path
from unittest import mock

import pytest
import yaml
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from pipeline import ROOT, snakemake

# Seeded and quick: the same examples on every run.
settings.register_profile(
    "ivdur",
    derandomize=True,
    max_examples=15,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("ivdur")
# Hypothesis also draws the constants of whatever source is imported, which differs by worker and test order.
mock.patch.object(providers, "is_local_module_file", return_value=False).start()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a pipeline run or a simulation go to one worker, so that it is made once."""
    for item in items:
        if shared := {"smoke", "project", "own_run", "workflow", "small_fits"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(min(shared)))


@pytest.fixture(scope="session")
def real_data():
    """The path of a public data file. Its absence skips the test, or fails it where CI requires data."""

    def find(name):
        folders = [os.environ.get("IVDUR_DATA"), ROOT / "data"]
        for folder in filter(None, folders):
            if (path := Path(folder, name)).is_file():
                return path.resolve()
        reason = f"{name} is in neither IVDUR_DATA nor data/"
        if os.environ.get("IVDUR_REQUIRE_DATA") == "1":
            pytest.fail(reason)
        pytest.skip(reason)

    return find


@pytest.fixture(scope="session")
def smoke_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("smoke run")


@pytest.fixture(scope="session")
def smoke(real_data, smoke_folder):
    """Run the default target at scale=smoke on the real data, once. `smoke(paper)` is a paper's results folder."""
    sources = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))["data"]
    paths = [real_data(name) for name in sources]
    snakemake(smoke_folder, "--config", "scale=smoke", "require_data=true", data=paths[0].parent)
    return lambda paper: smoke_folder / "results" / paper
