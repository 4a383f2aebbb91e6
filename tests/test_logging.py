"""Each warning of a fit is logged once, where scripts and notebooks show it, and is no Python warning."""

import subprocess
import sys

import pytest

import ivdur
import oracles

# A missing value gives every estimator something to warn of.
DATA = oracles.shaped(0, 600, "falling").assign(t=lambda rows: rows["t"].where(rows["id"] > 0))
SHARED = {"drop_missing": True, "cores": 1, "bootstrap": 2}
OFFER = SHARED | {"treatment": "d", "instrument": "r"}
SPELLS = {"duration": "t", "event": "e", "censor_time": 1.5}
CALLS = {
    "mph": SHARED | SPELLS | {"treatment": "r"},
    "two_stage_rank": OFFER | SPELLS | {"mass_points": 4},
    "wof": OFFER | SPELLS,
    "rpsftm": OFFER | SPELLS,
    "ivlr": OFFER | SPELLS,
    "bounds": SHARED | SPELLS | {"covariates": "d", "bootstrap": 40, "starts": 1, "grid": [0.2, 1]},
    "late": OFFER | {"outcome": "t"},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CALLS)
def test_each_warning_is_logged_once(name, caplog):
    fit = getattr(ivdur, name)(DATA, **CALLS[name])
    fit.summary(), fit.tidy()
    assert fit.warnings and caplog.messages == [f"{name} warning: {text}" for text in fit.warnings]
    assert {(record.name, record.levelname, record.pathname) for record in caplog.records} == {
        ("ivdur", "WARNING", __file__)
    }


def test_a_script_that_sets_up_no_logging_shows_the_warning():
    script = "import ivdur; ivdur.mph(ivdur.simulate(n=200), duration='weeks', check=False).tidy()"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "" and done.stderr.count("mph warning: Every spell counts as an exit") == 1
