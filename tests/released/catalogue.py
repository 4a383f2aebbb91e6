"""Calls, commands and experiment configs as they were written against the release. All data are SYNTHETIC.

The cases that a known fault touches stand apart, so that correcting it excuses no other.
"""

import numpy as np

from released.cases import Call, Command, Experiment, Refusal, Stored
from released.samples import END, complete_histories, controls, histories, small

SPELLS = {"duration": "weeks", "event": "exited", "censor_time": END}
PERIODS = {"duration": "periods", "censor_time": END // 5}
FOLLOWED = {"duration": "observed", "event": "left", "censor_time": "follow_up"}
OFFER = {"treatment": "treated", "instrument": "offered"}
CROSSED = {"treatment": "crossed", "instrument": "offered"}
COVARIATES = {"covariates": ["age", "female"]}
GAPS = {"covariates": ["gappy_age"], "drop_missing": True}
DRAWS = {"interval": "bootstrap", "bootstrap": 5, "level": 0.5, "seed": 3}

MPH = SPELLS | COVARIATES | {"treatment": "treated"}
RANK = SPELLS | COVARIATES | OFFER
GROUPED = PERIODS | COVARIATES | OFFER
RPSFTM = SPELLS | CROSSED | {"interval": "wald"}
IVLR = SPELLS | CROSSED
HISTORIES = OFFER | SPELLS | {"duration": "end", "id": "person", "start": "begin", "covariates": ["benefit"]}
PAY = CROSSED | COVARIATES | {"outcome": "pay"}
BOUNDS = {"duration": "observed", "event": "left", "covariates": ["female"], "grid": [3, 10, 20]}
BOUNDS |= {"bootstrap": 49, "starts": 1, "compare": False}

NAMES_ITS_TERMS = ("summary", lambda fit: all(term in fit.summary() for term in fit.tidy()["term"]))
SHOWN = ("to_dict", "plot", NAMES_ITS_TERMS)
TEST = ("test", lambda fit: fit.test([-0.5, 0.0, 0.25, 1.0]))
ROOT = ("roots", "quasi_newton", "solvers_agree", "jump", "instrument_f", TEST)
SET = ("confidence_set", "search_range")
LIKELIHOOD = ("log_likelihood", "log_likelihoods", "mass_points", "covariance")
SCORE_TEST = ("score_test", lambda fit: fit.score_test(dict.fromkeys(fit.tidy()["term"], 0.01)))
ENDS = ("ends", lambda fit: fit.ends()[["status"]])
REFIT = ("refit", lambda fit: fit.refit(interval="projection", level=0.9))
DROPPED = ("dropped", lambda fit: fit.dropped().assign(reason=lambda table: table["reason"] != ""))
LABELS = ("attrs", lambda data: {key: data.attrs[key] for key in ("source", "value_labels", "warnings")})
HEADER = ("header", lambda data: list(data.columns))


def squares(theta, rows):
    return -((rows.outcome - theta[0] * rows.treatment - theta[1]) ** 2)


def distances(theta, rows):
    return -np.abs(rows.outcome - theta[0] * rows.treatment - theta[1])


def differences(theta, first, second):
    return -((first.outcome - second.outcome - theta[0] * (first.treatment - second.treatment)) ** 2)


def moments(theta, rows):
    residual = rows.outcome - theta[0] * rows.treatment - theta[1]
    return np.column_stack([residual, residual * rows.treatment])


OWN = CROSSED | {"outcome": "pay", "initial": {"treatment": 0, "intercept": 9}}

# fmt: off
CALLS = {
    "simulate": Call("simulate", {}, HEADER),
    "simulate with keywords": Call("simulate", {"n": 200, "effect": -0.3, "window": 11, "seed": 5}),
    **{
        f"read {suffix}": Call("read", {"path": f"trial.{suffix}"}, HEADER, LABELS)
        for suffix in ("dta", "sav", "xpt", "parquet")
    },
    "read a sheet": Call("read", {"path": "trial.xlsx", "sheet": "spells"}, HEADER),
    "read text": Call(
        "read", {"path": "polish.txt"}, HEADER, header_row=2, delimiter=";", decimal=",", encoding="cp1250"
    ),

    "mph": Call("mph", MPH, *SHOWN, *LIKELIHOOD),
    "mph duration alone": Call("mph", {"duration": "weeks", "censor_time": END}),
    "mph labels and formula": Call(
        "mph", MPH, event="status=job", treatment="arm=offer", covariates="np.log(age) + C(region) + female:age"
    ),
    "mph two treatments": Call("mph", MPH, treatment=["treated", "offered"], covariates="age, region"),
    "mph pieces and window": Call("mph", MPH, knots=[4, 12], window=10, variance="outer_product"),
    "mph effect knots": Call("mph", MPH | FOLLOWED, effect_knots=[8], variance="sandwich", level=0.9),
    "mph mass points": Call("mph", MPH, *LIKELIHOOD, mass_points=2, starts=3, seed=1),
    "mph auto mass points": Call("mph", MPH, "mass_points", mass_points="auto"),
    "mph weights and gaps": Call("mph", MPH | GAPS, weights="count"),
    "mph weights and cluster": Call("mph", MPH, weights="sampling", cluster="household"),
    "mph bootstrap": Call("mph", MPH | DRAWS),
    "mph range of draws": Call("mph", MPH, bootstrap=range(3, 6), cluster="household"),
    "mph midpoint": Call("mph", PERIODS | COVARIATES, *LIKELIHOOD, grouped="midpoint", knots="each"),

    "2slr": Call("two_stage_rank", RANK, *SHOWN, *ROOT, "std_errors", "first_stage"),
    "2slr pieces and window": Call("two_stage_rank", RANK, knots=[4, 12], window=10, recensor="switching"),
    "2slr mass points": Call("two_stage_rank", RANK, "std_errors", mass_points=2, starts=2),
    "2slr own censoring times": Call("two_stage_rank", RANK | FOLLOWED, recensor_at=-0.5, search_range=(0, 2)),
    "2slr subgroup and strata": Call("two_stage_rank", RANK, subgroup="region=north", strata="female"),
    "2slr weights and gaps": Call("two_stage_rank", RANK | GAPS, weights="count", recensor="none"),
    "2slr cluster": Call("two_stage_rank", RANK, cluster="household", level=0.9),
    "2slr bootstrap": Call("two_stage_rank", RANK | DRAWS),
    "2slr midpoint": Call("two_stage_rank", GROUPED, "first_stage", TEST, grouped="midpoint", knots="each"),
    "2slr fitted first stage": Call("two_stage_rank", RANK, first_stage=Call("mph", SPELLS | COVARIATES, on=controls)),

    "rpsftm": Call("rpsftm", RPSFTM, *SHOWN, *ROOT),
    "rpsftm exposure": Call("rpsftm", FOLLOWED, TEST, instrument="arm=offer", exposure="share", interval="wald"),
    "rpsftm window and strata": Call("rpsftm", RPSFTM, window=10, strata="site", recensor="all", level=0.9),
    "rpsftm modifier": Call("rpsftm", RPSFTM, effect_modifier="modifier", recensor_at=-0.5, search_range=(0, 2)),
    "rpsftm weights": Call("rpsftm", RPSFTM, weights="count", recensor="none", drop_missing=True),
    "rpsftm cluster": Call("rpsftm", RPSFTM, cluster="household"),
    "rpsftm bootstrap": Call("rpsftm", RPSFTM | DRAWS),
    "rpsftm midpoint": Call("rpsftm", PERIODS | CROSSED, TEST, grouped="midpoint", interval="wald"),
    "rpsftm spread": Call("rpsftm", PERIODS | CROSSED, TEST, grouped="spread", interval="wald"),

    "ivlr": Call("ivlr", IVLR | COVARIATES, *SHOWN, "covariance", "statistic", "instrument_f", SCORE_TEST),
    "ivlr pieces and window": Call("ivlr", IVLR, SCORE_TEST, knots=[8], window=10, recensor="switching", starts=1),
    "ivlr effect knots": Call(
        "ivlr", IVLR, SCORE_TEST, effect_knots=[8], recensor_bound="whole_spell", interval_weights="received", starts=1
    ),
    "ivlr one step": Call("ivlr", IVLR, "first_stage", efficient="one_step", series_order=2, variance="series"),
    "ivlr direct": Call("ivlr", IVLR, efficient="direct", series_order=1),
    "ivlr anneal": Call("ivlr", IVLR | FOLLOWED, solver="anneal", seed=2, recensor_at=-0.5, strata="site"),
    "ivlr weights and gaps": Call("ivlr", IVLR | GAPS, SCORE_TEST, weights="count"),
    "ivlr cluster": Call("ivlr", IVLR, SCORE_TEST, cluster="household"),
    "ivlr bootstrap": Call("ivlr", IVLR | DRAWS),
    "ivlr histories": Call("ivlr", HISTORIES, SCORE_TEST, on=histories, covariate_range={"benefit": (0, 1)}),
    "ivlr complete histories": Call("ivlr", HISTORIES, SCORE_TEST, on=complete_histories, complete_paths=True),
    "ivlr midpoint": Call("ivlr", PERIODS | CROSSED, SCORE_TEST, grouped="midpoint"),
    "ivlr spread": Call("ivlr", PERIODS | CROSSED, SCORE_TEST, grouped="spread"),

    "wof": Call("wof", RANK, *SHOWN, "complier_share", "compliers", "weights", "covariance", "objective_value"),
    "wof pieces and window": Call("wof", RANK | CROSSED, knots=[4, 12], window=10, propensity="logit"),
    "wof effect knots": Call("wof", RANK, effect_knots=[8], propensity="cells", propensity_covariates=["female"]),
    "wof mass points": Call("wof", RANK, mass_points=2, starts=2),
    "wof strata and gaps": Call("wof", RANK | GAPS, strata="region"),
    "wof weights and cluster": Call("wof", RANK, weights="sampling", cluster="household"),
    "wof bootstrap": Call("wof", RANK | DRAWS),
    "wof midpoint": Call("wof", GROUPED, "objective_value", grouped="midpoint", knots="each"),
    "wof least_squares": Call("wof", PAY, "objective_value", objective="least_squares"),
    "wof probit": Call("wof", PAY, objective="probit", outcome="employed"),
    "wof logit": Call("wof", PAY, objective="logit", outcome="employed"),
    "wof gmm": Call("wof", PAY, objective="gmm"),
    "wof exponential gmm": Call("wof", PAY, objective="gmm", moments="exponential"),
    "wof quantile": Call("wof", PAY | DRAWS, "objective_value", objective="quantile", quantile=0.4),
    "wof max_score": Call(
        "wof", PAY | DRAWS, "objective_value", objective="max_score", outcome="employed", covariates=["age"],
        normalise="age", draw_size=100, starts=1,
    ),
    "wof rank_correlation": Call(
        "wof", RANK, "objective_value", objective="rank_correlation", covariates=["age"], bootstrap=0
    ),
    "wof rank_correlation of an outcome": Call("wof", PAY | DRAWS, objective="rank_correlation", starts=1),
    "wof own objective": Call("wof", OWN, objective=squares),
    "wof own kinked objective": Call("wof", OWN, objective=distances, smoothness="kinked", bootstrap=0, starts=1),
    "wof own pairs": Call("wof", OWN, objective=differences, pairs=True, initial={"treatment": 0}, on=small),
    "wof own moments": Call("wof", OWN, objective="gmm", moments=moments),

    "bounds": Call(
        "bounds", BOUNDS, *SHOWN, ENDS, REFIT, "rejected", "cells", "grid", "inequalities", "c", "calibrated_c",
        "independent", compare=True,
    ),
    "bounds bins and box": Call(
        "bounds", BOUNDS | GAPS, "cells", target="gappy_age", bins=3, bin_value="min", box={"variance": (0, 2)},
        interval="projection", kappa=2, level=0.9, seed=1,
    ),
    "bounds step": Call("bounds", BOUNDS, baseline="step", knots=[3, 10], censor_time=25, weights="count"),
    "bounds no intercept": Call("bounds", BOUNDS, "rejected", intercept=False, interval="projection"),
    "bounds identified": Call("bounds", BOUNDS, interval="identified", bootstrap=None, grid=[3, 10]),
    "bounds cluster": Call("bounds", BOUNDS, cluster="household", rho=3),
    "bounds c": Call(
        "bounds", BOUNDS, "c", "path", c_dependence=0.5, c_condition="exits", c_grid=[0.3], interval="projection"
    ),

    "late": Call(
        "late", PAY | DRAWS, *SHOWN, "tests", "bandwidths", "scores", "outcomes", "need_selection", DROPPED
    ),
    "late markets": Call(
        "late", PAY, "markets", "market_estimates", outcome=["pay", "employed"], market="female", cap="total",
        support={"pay": (0, None), "employed": (0, 1)}, bootstrap=0,
    ),
    "late dropped regressor": Call("late", PAY, DROPPED, market="female", bootstrap=0),
    "late subgroup": Call("late", PAY | GAPS, decomposition="subgroup", trim=0.1, weights="count", bootstrap=0),
    "late weights and cluster": Call("late", PAY | DRAWS, interval="wald", weights="sampling", cluster="household"),

    "refused missing values": Refusal("mph", MPH, covariates=["gappy_age"]),
    "refused level": Refusal("rpsftm", RPSFTM, level=95),
    "refused treated controls": Refusal("two_stage_rank", RANK | CROSSED),
    "refused missing file": Refusal("read", {"path": "absent.csv"}),

    # Likelihoods and bounds with grouped durations.
    "mph spread": Call("mph", PERIODS | COVARIATES, "log_likelihood", treatment="treated", grouped="spread"),
    "wof spread": Call("wof", GROUPED, grouped="spread", knots="each"),
    "2slr spread": Call("two_stage_rank", GROUPED, "first_stage", grouped="spread", knots="each"),
    **{
        f"bounds {grouped}": Call(
            "bounds", BOUNDS | PERIODS, event="exited", grid=[1, 2, 4], grouped=grouped, interval="projection"
        )
        for grouped in ("midpoint", "spread")
    },

    # Sampling weights with clusters, in the rank estimators.
    "2slr weights and cluster": Call("two_stage_rank", RANK, weights="sampling", cluster="person"),
    "rpsftm weights and cluster": Call("rpsftm", RPSFTM, weights="sampling", cluster="person"),
    "ivlr weights and cluster": Call("ivlr", IVLR, weights="sampling", cluster="person"),

    # Inverted confidence sets.
    "2slr inverted": Call("two_stage_rank", RANK, *SET, interval="inverted"),
    "rpsftm inverted": Call("rpsftm", SPELLS | CROSSED, *SET),
    "rpsftm inverted small trial": Call("rpsftm", FOLLOWED | CROSSED, *SET, on=small),
    "ivlr inverted": Call("ivlr", IVLR, "confidence_sets", interval="inverted"),

    # Censored durations that fall short of `censor_time` by round-off.
    "mph round-off": Call("mph", {"duration": "nearly_weeks", "censor_time": END, "treatment": "treated"}),
    "2slr round-off": Call("two_stage_rank", OFFER, duration="nearly_weeks", censor_time=END),
    "rpsftm round-off": Call("rpsftm", CROSSED, duration="nearly_observed", censor_time="follow_up", interval="wald"),
}
# fmt: on

# First stages that the release fitted, given back as tables.
for kind, model in {
    "exact": SPELLS | {"knots": [4, 12]},
    "exact mass points": SPELLS | {"mass_points": 2},
    "midpoint": PERIODS | {"grouped": "midpoint", "knots": "each"},
    "midpoint mass points": PERIODS | {"grouped": "midpoint", "mass_points": 2},
    "spread": PERIODS | {"grouped": "spread", "knots": "each"},
    "spread mass points": PERIODS | {"grouped": "spread", "mass_points": 2},
}.items():
    CALLS[f"mph controls {kind}"] = Call("mph", model | COVARIATES, on=controls)
    CALLS[f"2slr stored {kind}"] = Call(
        "two_stage_rank", model | COVARIATES | OFFER, first_stage=Stored(f"mph controls {kind}")
    )

SAVED = "--cores 1 --json --output out.csv"
TRIAL = f"trial.csv --duration weeks --event exited --censor-time {END} {SAVED}"
ARMS = "--treatment treated --instrument offered"

COMMANDS = {
    "simulate": "simulate out.csv --n 200 --effect 0.2 --window 11 --seed 4",
    "mph": f"mph {TRIAL} --treatment treated,offered --covariates 'np.log(age) + female' --knots 4,12 "
    "--effect-knots 8 --variance sandwich --weights count --level 0.9",
    "mph text": f"mph polish.txt --duration weeks --event exited --covariates age,region {SAVED} "
    "--header-row 2 --delimiter ';' --decimal , --encoding cp1250",
    "mph sheet": f"mph trial.xlsx --sheet 2 --duration weeks --event exited --mass-points 2 --starts 2 {SAVED}",
    "2slr": f"2slr {TRIAL} {ARMS} --covariates gappy_age --drop-missing --window 10 --subgroup female "
    "--search-range 0,2 --recensor switching --interval bootstrap --bootstrap 5 --seed 2 --level 0.5",
    "2slr midpoint": f"2slr trial.csv --duration periods --censor-time 6 {ARMS} --grouped midpoint "
    f"--knots each {SAVED}",
    "rpsftm": "rpsftm trial.csv --duration observed --censor-time follow_up --instrument arm=offer "
    f"--exposure share --effect-modifier modifier --strata site --recensor-at -0.5 --interval wald {SAVED}",
    "rpsftm inverted": f"rpsftm {TRIAL} {ARMS}",
    "ivlr": f"ivlr histories.csv --id person --start begin --duration end --event exited --censor-time {END} "
    f"{ARMS} --covariates benefit --covariate-range benefit=0:1 {SAVED}",
    "wof": f"wof {TRIAL} {ARMS} --covariates age --propensity logit --propensity-covariates age,female",
    "wof probit": f"wof trial.csv {ARMS} --objective probit --outcome employed --cluster household {SAVED}",
    "bounds": "bounds trial.csv --duration observed --event left --covariates age,female --target female "
    "--bins 2,2 --grid 3,10,20 --box variance=0:2 --no-compare --interval projection --bootstrap 49 "
    f"--starts 1 {SAVED}",
    "late": "late trial.csv --outcome pay,employed --treatment crossed --instrument offered --covariates age "
    f"--market female --support 'employed=0,1;pay=0,inf' --cap none --bootstrap 0 {SAVED}",
    "refused column": f"mph trial.csv --duration months {SAVED}",
}

EXPERIMENTS = {
    "simulated": """
        simulate: {n: 400, effect: 0.4, seed: 1}
        keywords:
          {duration: weeks, event: exited, treatment: treated, instrument: offered, covariates: [age, female],
           censor_time: 52, level: 0.5}
        draws: 5
        batch_size: 3
        estimators:
          intention to treat: {method: mph, treatment: offered, draws: 0}
          2slr: {window: 20, interval: bootstrap}
          rpsftm: {interval: wald, seed: 7}
          weeks within the year: {method: late, outcome: weeks, covariates: null}
    """,
    "from a workbook": """
        title: A SYNTHETIC trial
        file: trial.xlsx
        read: {sheet: spells}
        synthetic: true
        keywords: {duration: weeks, treatment: treated, instrument: offered, censor_time: 30}
        estimators: [2slr, wof]
    """,
    "spread": """
        file: trial.csv
        keywords:
          {duration: periods, treatment: treated, instrument: arm=offer, covariates: age + female,
           censor_time: 6, grouped: spread}
        estimators:
          2slr: {window: 2, knots: each}
    """,
}

CASES = {
    **CALLS,
    **{f"command {name}": Command(line) for name, line in COMMANDS.items()},
    **{f"experiment {name}": Experiment(text) for name, text in EXPERIMENTS.items()},
}
