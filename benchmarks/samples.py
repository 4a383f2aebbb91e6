"""The data that are measured on: two public files, and synthetic samples of any size."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from scipy.special import ndtr

import ivdur
from benchmarks.report import MissingDataError
from replication.bijwaard_ridder_1998.design import Design
from replication.illinois.sample import prepare
from replication.robustness.histories import History, as_periods, draw
from replication.steps.sources import obtain
from replication.szydlowski_2019.sample import prepare as prepare_sipp

ROOT = Path(__file__).resolve().parent.parent
TRIAL: dict[str, Any] = {
    "duration": "years",
    "event": "died",
    "instrument": "arm",
    "exposure": "share",
    "censor_time": "end",
}
COVARIATES = ["age", "female", "x1", "x2", "x3"]
REGISTER: dict[str, Any] = {
    "duration": "weeks",
    "treatment": "treated",
    "instrument": "offered",
    "censor_time": 52,
    "grouped": "spread",
    "knots": "each",
    "covariates": COVARIATES,
}


def config(name: str) -> dict[str, Any]:
    return yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text(encoding="utf-8"))


def public_file(name: str) -> Path:
    if path := obtain(name, config("config")["data"][name]):
        return path
    raise MissingDataError(f"{name} is missing")


@cache
def illinois() -> pd.DataFrame:
    return prepare(public_file("illinois.dta"), {})["sample"]


def sipp() -> pd.DataFrame:
    return prepare_sipp(public_file("sipp-processed.dta"), public_file("unemprates.dta"), censor_time=50)


def sampling_experiment(seed: int = 0) -> tuple[Design, pd.DataFrame]:
    """Bijwaard and Ridder's design with three mass points and endogenous compliance, n = 8,000."""
    design = Design.of(config("bijwaard_ridder_1998")["bijwaard_ridder_1998"]["design"])
    return design, design.draw(design.xi("endogenous"), np.random.default_rng(seed))


def trial(n: int, seed: int = 0) -> pd.DataFrame:
    """A trial in which the frail of both arms switch at random times, so that both arms are recensored."""
    random = np.random.default_rng(seed)
    arm, frail, end = np.arange(n) % 2, random.random(n) < 0.5, random.uniform(1, 3, n)
    untreated_life = random.exponential(np.where(frail, 0.7, 2.0))
    switch = np.where(frail, random.exponential(0.8, n), end)
    speed_before, speed_after = np.exp(-0.4 * arm), np.exp(-0.4 * (1 - arm))
    before = np.minimum(untreated_life / speed_before, switch)
    years = np.minimum(before + np.maximum(untreated_life - switch * speed_before, 0) / speed_after, end)
    as_assigned = np.minimum(switch, years) / years
    share = np.where(arm, as_assigned, 1 - as_assigned)
    return pd.DataFrame({"years": years, "died": years < end, "arm": arm, "share": share, "end": end})


def claims(n: int) -> pd.DataFrame:
    """Shaped like Illinois: completed weeks, censoring at 26, a window of 11 and five covariates."""
    return _in_weeks(ivdur.simulate(n=n, window=11))


def register(n: int) -> pd.DataFrame:
    """The same with 52 weeks and no window. It has heterogeneity, so the checks of a model without any fail."""
    return _in_weeks(ivdur.simulate(n=n))


def _in_weeks(people: pd.DataFrame) -> pd.DataFrame:
    people = people.drop(columns=["id", "source", "exited"])
    noise = np.random.default_rng(1).standard_normal((3, len(people)))
    return people.assign(weeks=np.floor(people["weeks"]), **dict(zip(COVARIATES[2:], noise, strict=True)))


def offers(n: int) -> pd.DataFrame:
    return ivdur.simulate(n=n).drop(columns=["id", "source"])


def dependent_censoring(n: int) -> pd.DataFrame:
    """Szydłowski's second design: a Weibull hazard, and censoring that depends on the frailty."""
    random = np.random.default_rng(0)
    x = random.choice(np.linspace(-1, 1, 10), n)
    frailty, noise = random.exponential(size=(2, n))
    latent, censoring = (noise / frailty * np.exp(0.5 * x)) ** (2 / 3), (np.exp(2.5) * frailty) ** (2 / 3)
    return pd.DataFrame({"time": np.minimum(latent, censoring), "exit": latent <= censoring, "x": x})


def compliance_types(n: int) -> pd.DataFrame:
    """Compliers, always-takers and never-takers, with an instrument that is valid given the covariates."""
    random = np.random.default_rng(0)
    x = pd.DataFrame(random.standard_normal((n, len(COVARIATES))), columns=COVARIATES)
    offered, kind = random.random(n) < ndtr(0.4 * x["x1"]), random.random(n)
    treated = (kind < 0.25) | ((kind < 0.75) & offered)
    outcome = 0.5 * x["x1"] + 0.3 * x["x2"] + treated + random.standard_normal(n)
    return x.assign(offered=offered, treated=treated, outcome=outcome)


def histories(n: int) -> pd.DataFrame:
    """Delayed entry, a treatment that stops, a covariate that changes, and drop-out."""
    design = History(switch="stops", varying_covariate=True, delayed_entry=True, dropout=True)
    return draw(design, n, np.random.default_rng(0))


def periods(n: int) -> pd.DataFrame:
    return as_periods(histories(n))
