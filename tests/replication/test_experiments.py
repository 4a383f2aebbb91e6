import csv
import html
import inspect
import os
import re
import shutil
import subprocess
from collections import Counter

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import yaml

import ivdur
from ivdur.cli.app import discover
from ivdur.toolkit.signatures import ESTIMATORS
from pipeline import ROOT, files_that_name_a_folder, planned_jobs, snakemake
from replication.errors import PipelineError
from replication.exhibits.formats import as_markdown
from replication.experiments import figures, tables
from replication.experiments.bootstrap import draw_batch
from replication.experiments.estimators import method
from replication.experiments.first_stage import first_stage
from replication.experiments.fit import fit
from replication.experiments.outcome import gather
from replication.experiments.plan import plan_experiments, slug
from replication.experiments.sample import prepare, restored
from replication.steps import artefacts
from replication.steps.config import validate

KEYWORDS = {
    "duration": "weeks",
    "event": "exited",
    "treatment": "treated",
    "instrument": "offered",
    "covariates": ["age", "female"],
    "censor_time": 52,
}


def planned(estimators, keywords=KEYWORDS, **block):
    """The one experiment of a config, which has passed the schema."""
    experiments = {"trial": {"file": "spells.csv", "keywords": keywords, "estimators": estimators} | block}
    shared = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
    validate(shared | {"experiments": experiments}, ROOT / "workflow/schemas", ["experiments"])
    return plan_experiments(experiments, seed=0)["trial"]


# The config


def test_every_estimator_of_the_command_line_can_be_named():
    assert {command.name: command.function for command in discover()} == ESTIMATORS | {
        "compare": "compare",
        "simulate": "simulate",
    }


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_method_mirrors_its_signature(name):
    parameters = inspect.signature(getattr(ivdur, ESTIMATORS[name])).parameters
    assert set(method(name).keywords) == set(parameters) - {"data", "cores", "first_stage"}
    assert method(name).batches_draws == ("range" in str(parameters["bootstrap"].annotation))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimators": ["2slr", "rpsfmt"]}, "no estimator 'rpsfmt'. Did you mean 'rpsftm'?"),
        ({"estimators": ["two_stage_rank"]}, "Did you mean '2slr'?"),
        ({"estimators": {"itt": {"treatment": "offered"}}}, "needs a `method`"),
        ({"estimators": {"2slr": {"mass_point": 2}}}, "estimators.2slr: 'mass_point' is no keyword of 2slr. "
                                                      "Did you mean 'mass_points'?"),
        ({"estimators": {"2slr": {"draw": 9}}}, "Did you mean 'draws'?"),
        ({"estimators": {"2slr": {"cores": 4}}}, "--cores"),
        ({"estimators": ["2slr", "late"]}, "late needs `outcome`"),
        ({"estimators": ["mph"]}, "'instrument' is no keyword of mph"),
        ({"estimators": {"2slr": {"draws": 9, "bootstrap": 9}}}, "both count the draws"),
        ({"estimators": {"2slr": {"draws": 0, "interval": "bootstrap"}}}, "needs draws"),
        ({"estimators": {"a b": {"method": "2slr"}, "A.b": {"method": "2slr"}}}, "share the file name"),
        ({"estimators": {"$": {"method": "2slr"}}}, "cannot name a file"),
        ({"estimators": []}, "experiments.trial.estimators"),
        ({"keywords": KEYWORDS | {"windw": 11}}, "Did you mean 'window'?"),
        ({"read": {"shet": 2}}, "Did you mean 'sheet'?"),
        ({"drws": 9}, "Did you mean 'draws'?"),
        ({"draws": 1}, "experiments.trial.draws"),
        ({"simulate": {}}, "either `file` or `simulate`"),
        ({"file": None}, "either `file` or `simulate`"),
        (yaml.safe_load("keywords: {censor_time: 2020-01-31}"), "keywords.censor_time"),
    ],
)  # fmt: skip
def test_a_faulty_block_is_named(change, message):
    with pytest.raises(PipelineError, match=re.escape(message)):
        planned(**{"estimators": ["2slr"]} | change)


@pytest.mark.parametrize(
    ("shared", "names", "reached"),
    [
        ("weibull", ["2slr", "bounds"], ["bounds"]),
        ("auto", ["2slr", "bounds"], ["2slr"]),
        ("weibull", ["2slr", "wof"], ["2slr", "wof"]),
    ],
)
def test_a_shared_baseline_that_bounds_knows_stays_with_bounds(shared, names, reached):
    estimators = planned(names, KEYWORDS | {"baseline": shared}).estimators
    assert [name for name, own in estimators.items() if own.keywords.get("baseline") == shared] == reached
    assert all("baseline" in own.unused for name, own in estimators.items() if name not in reached)


@pytest.mark.parametrize(
    ("shared", "names", "reached"),
    [
        ({"strata": "female"}, ["mph", "2slr"], ["2slr"]),
        ({"strata": "female"}, {"mph": {"strata": "female"}, "2slr": None}, ["mph", "2slr"]),
        ({"effect_knots": [9]}, ["2slr", "wof"], ["wof"]),
        ({"effect_knots": [9]}, ["2slr", "rpsftm"], ["2slr"]),
        ({"id": "id", "start": "from"}, ["mph", "2slr", "ivlr"], ["mph", "2slr", "ivlr"]),
        ({"id": "id", "start": "from"}, {"mph": {"duration": "length"}, "ivlr": None}, ["ivlr"]),
        ({"entry": "since"}, {"2slr": None, "wof": None, "ivlr": {"entry": None}}, ["2slr", "wof"]),
        ({"censoring": "independent"}, ["mph", "2slr"], ["2slr"]),
        ({"covariates": ["age"]}, ["2slr", "rpsftm", "ipe"], ["2slr", "ipe"]),
        ({"covariates": ["age"]}, {"2slr": None, "rpsftm": {"test": "cox"}}, ["2slr", "rpsftm"]),
    ],
)
def test_a_shared_keyword_reaches_more_methods_only_where_a_released_config_keeps_its_results(
    shared, names, reached
):
    estimators = planned(names, KEYWORDS | shared).estimators
    assert [name for name, own in estimators.items() if shared.items() <= own.keywords.items()] == reached


@pytest.mark.parametrize(("keyword", "name"), [("entry", "ivlr"), ("switch_time", "wof")])
def test_a_method_never_ignores_what_the_data_mean(keyword, name):
    with pytest.raises(
        PipelineError, match=f"is no keyword of {name}: .*Use 2slr.* give it `{keyword}: null`"
    ):
        planned(["2slr", name], KEYWORDS | {keyword: "column"})


def test_only_the_fit_checks_the_model():
    (own,) = planned(["2slr"], draws=9).estimators.values()
    assert own.first_stage_keywords()["check"] is own.draw_keywords()["check"] is False
    assert "check" not in own.fit_keywords()


def test_each_estimator_takes_the_shared_keywords_that_it_knows():
    own = {"itt": {"method": "mph", "treatment": "offered", "covariates": None, "draws": 0}}
    itt, rpsftm, bounds = planned(own | {"rpsftm": None, "bounds": None}, draws=50).estimators.values()
    assert itt.keywords == {
        "seed": 0, "duration": "weeks", "event": "exited", "treatment": "offered", "censor_time": 52
    }  # fmt: skip
    assert (itt.draws, rpsftm.draws, rpsftm.unused) == (0, 50, ("covariates",))
    assert (bounds.draws, bounds.fit_keywords()["bootstrap"]) == (None, 50)


def test_null_switches_an_experiment_off():
    assert plan_experiments({"example": None}, seed=0) == {}


@pytest.mark.parametrize(
    ("name", "folder"),
    [("../up", "up"), ("a {b} $c", "a_b_c"), ("Zürich-2", "Zürich-2"), (2024, "2024"), ("tables", "tables_")],
)
def test_a_name_stays_in_its_folder(name, folder):
    assert slug(name) == folder


def test_a_missing_file_is_named_before_any_job(tmp_path):
    (tmp_path / "spells.csv").touch()
    with pytest.raises(PipelineError, match=r"does not exist. Did you mean 'spells.csv'\?"):
        planned(["2slr"], file=str(tmp_path / "spell.csv")).checksum()
    with pytest.raises(PipelineError, match="is a folder"):
        planned(["2slr"], file=str(tmp_path)).checksum()


# The stages, called as the rules call them


def stored(content, folder):
    """As the next rule receives it."""
    path = folder / ("artefact.parquet" if isinstance(content, pd.DataFrame) else "artefact.json")
    artefacts.save(path, content, artefacts.Origin())
    return artefacts.load(path)[0]


def prepared(file, **options):
    made = prepare("trial", str(file), "", options, [])
    return {name: stored(content, file.parent) for name, content in made.items()}


@pytest.fixture
def run_stages(tmp_path):
    """The arguments of the exhibits, for one estimator on a frame. Draws are made four at a time."""

    def run(data, name, keywords, draws=None):
        data.to_parquet(tmp_path / "spells.parquet")
        (estimator,) = planned([name], keywords, draws=draws).estimators.values()
        given = prepared(tmp_path / "spells.parquet")
        given |= {"experiment": "trial", "estimator": name, "function": estimator.method.function}
        first = []
        if estimator.method.has_first_stage:
            first = [stored(first_stage(**given, keywords=estimator.first_stage_keywords()), tmp_path)]
        given["first_stage"] = first
        path = tmp_path / "fit.json"
        fit(**given, keywords=estimator.fit_keywords(), label=name, synthetic=True, path=path)
        numbers = range(estimator.draws or 0)
        batches = [
            draw_batch(**given, batch=numbers[at : at + 4], keywords=estimator.draw_keywords())
            for at in numbers[::4]
        ]
        return {
            "estimators": [
                {"label": name, "function": estimator.method.function, "keywords": estimator.keywords}
            ],
            "fit_0": artefacts.load(path)[0],
            **{f"{k}_0": [stored(batch[k], tmp_path) for batch in batches] for k in ("draws", "warnings")},
        }

    return run


@pytest.fixture(scope="module")
def spells():
    return ivdur.simulate(n=500)


def without(*names):
    return {name: value for name, value in KEYWORDS.items() if name not in names}


BY_DRAWS = {"interval": "bootstrap", "level": 0.5}
OUTCOME = {"outcome": "weeks", "treatment": "treated", "instrument": "offered", "level": 0.5}


@pytest.mark.parametrize(
    ("name", "keywords", "draws"),
    [
        ("mph", without("instrument") | BY_DRAWS, 9),
        ("mph", without("instrument") | BY_DRAWS | {"bootstrap": 9}, None),
        ("2slr", KEYWORDS | BY_DRAWS | {"covariates": "center(age) + female", "window": 20, "seed": 3}, 9),
        ("2slr", KEYWORDS | {"interval": "inverted", "knots": [10], "mass_points": 2}, None),
        ("rpsftm", without("covariates") | BY_DRAWS, 9),
        ("rpsftm", without("covariates"), 9),
        ("ivlr", without("covariates") | BY_DRAWS, 5),
        ("wof", KEYWORDS | BY_DRAWS, 9),
        ("wof", OUTCOME | {"objective": "quantile"}, 9),
        ("late", OUTCOME, 9),
        ("late", OUTCOME | {"interval": "wald"}, 9),
        ("bounds", without("treatment", "instrument") | {"covariates": ["female"], "grid": [5, 20], "starts": 1}, 49),
    ],
)  # fmt: skip
def test_the_stages_give_what_one_call_of_the_library_gives(run_stages, spells, name, keywords, draws):
    inputs = run_stages(spells, name, keywords, draws)
    (outcome,) = gather(inputs["estimators"], inputs)
    direct = getattr(ivdur, ESTIMATORS[name])(spells, **{"bootstrap": draws} | keywords, cores=1)
    pd.testing.assert_frame_equal(outcome.reported.reset_index(), direct.tidy(), rtol=1e-4)
    assert (outcome.interval, outcome.draws) == (direct.interval, len(direct.draws()))

    shown = {
        (c.row.removesuffix(" *"), c.statistic): c.value for c in tables.estimates(unused=[], **inputs).cells
    }
    assert [shown[term, "estimate"] for term in outcome.reported.index] == pytest.approx(
        list(direct.tidy()["estimate"]), rel=1e-4, nan_ok=True
    )
    assert figures.forest("", **inputs).figure.axes[0].get_yticklabels()[0].get_text().startswith(name)


ABOUT = {"rows": 0, "columns": [], "options": {}, "file": None}


def test_failed_draws_are_counted_and_explained(run_stages, spells, capsys):
    # Among twelve people, some draws leave the estimating function without a root.
    few, keywords = spells[:12], without("covariates")
    direct = ivdur.rpsftm(few, **keywords, bootstrap=12)
    failed = direct.draws().isna().all(axis="columns").sum()
    assert 0 < failed < 12

    inputs = run_stages(few, "rpsftm", keywords, 12)
    effects = tables.effects("", ABOUT, **inputs)
    assert [cell.value for cell in effects.cells if cell.column == "Failed"] == [failed]
    reason = direct.warnings[-1].partition("The first: ")[2][:30]
    for text in (as_markdown(effects, ""), as_markdown(tables.estimates(unused=[], **inputs), "")):
        assert f"{failed} of 12 bootstrap draws failed" in text
        assert reason in text
    assert reason in capsys.readouterr().err


def test_an_estimator_without_an_estimate_says_why(run_stages, spells, monkeypatch):
    def rootless(data, **keywords):
        raise ivdur.EstimationError("there is no root. Widen `search_range=`.")

    monkeypatch.setattr(ivdur, "two_stage_rank", rootless, raising=False)
    inputs = run_stages(spells, "2slr", KEYWORDS, 4)
    for table in (tables.effects("", ABOUT, **inputs), tables.estimates(unused=[], **inputs)):
        assert any("No estimate: there is no root. Widen `search_range`." in note for note in table.notes)
    assert "No estimate: 2slr" in figures.forest("", **inputs).caption


def test_bad_data_are_refused_in_the_words_of_the_config(run_stages, spells):
    gappy = spells.assign(age=spells["age"].mask(spells.index == 2))
    with pytest.raises(
        PipelineError, match=r"(?s)trial, 2slr: .*spells.parquet.*row 3.*`drop_missing: True`"
    ):
        run_stages(gappy, "2slr", KEYWORDS)
    inputs = run_stages(gappy, "2slr", KEYWORDS | {"drop_missing": True})
    assert any("Dropped 1 of 500 rows" in note for note in tables.effects("", ABOUT, **inputs).notes)


def test_a_small_coefficient_keeps_its_digits(run_stages, spells):
    inputs = run_stages(spells.assign(age=spells["age"] * 1e5), "mph", without("instrument"))
    age = next(cell for cell in tables.estimates(unused=[], **inputs).cells if cell.row == "age")
    assert float(age.text()) == pytest.approx(age.value, rel=0.01)


def odd_text(path):
    text = "row;x;x;synthetic_stamp;pay;größe\n1;2;3;a;1,5;\n2;;5;b;2.5;1,75\n"
    path.write_text(text, encoding="cp1250")
    return {"encoding": "cp1250", "delimiter": ";"}


def labelled_stata(path):
    frame = pd.DataFrame({"arm": [1, 2, 2], "pay": [0.5, np.nan, 99], "town": ["a", "", "c"]})
    pyreadstat.write_dta(frame, str(path), variable_value_labels={"arm": {1: "control", 2: "treated"}})
    return {}


def two_sheets(path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        pd.DataFrame({"other": [1]}).to_excel(book, sheet_name="first", index=False)
        pd.DataFrame({"weeks": [1.5, 2, 3], "mixed": [1.5, "refused", 3]}).to_excel(book, index=False)
    return {"sheet": 2}


@pytest.mark.parametrize("write", [odd_text, labelled_stata, two_sheets])
def test_the_stored_sample_is_the_file_as_read(tmp_path, write):
    options = write(tmp_path / "file")
    read, again = ivdur.read(tmp_path / "file", **options), restored(**prepared(tmp_path / "file", **options))
    assert again.attrs == read.attrs
    if "mixed" in read:
        assert list(again.pop("mixed")) == list(map(str, read.pop("mixed")))
    pd.testing.assert_frame_equal(again, read)


# Through Snakemake, with none of the public data

NAME, LABEL = """O'Brien's "{trial}" $HOME <b>""", "2slr {a} $(touch made) & 'b'"
FILE, COVARIATE = """my {data} "$1" it's.csv""", """age / {y} in "$" & '$'"""
FOLDER, KEY = "O_Brien_s_trial_HOME_b", "2slr_a_touch_made_b"


def config(**changes):
    keywords = KEYWORDS | {"duration": "weeks {out}", "covariates": [COVARIATE]}
    own = {"file": FILE, "read": {"delimiter": ";"}, "keywords": keywords, "draws": 4, "batch_size": 4}
    own["estimators"] = {LABEL: {"method": "2slr"} | changes}
    simulated = {"simulate": {"n": 300}, "estimators": {"mph": {"duration": "weeks", "draws": 2}}}
    return {"experiments": {NAME: own, "simulated": simulated, "example": None}}


def run(folder, settings, *arguments, **options):
    (folder / "mine.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    return snakemake(folder, *arguments, "--configfile", folder / "mine.yaml", **options)


def would_run(folder, settings):
    """For each experiment, the number of jobs by stage, without the exhibits, reports and targets."""
    stages = {}
    for rule, outputs in planned_jobs(run(folder, settings, "experiments", "--dry-run").stdout):
        if outputs:
            counts = stages.setdefault(outputs.split("/")[2], Counter())
            if (stage := rule.removeprefix("experiment_")) in (
                "mark",
                "sample",
                "first_stage",
                "fit",
                "bootstrap",
            ):
                counts[stage] += 1
    return stages


@pytest.fixture(scope="module")
def own_run(tmp_path_factory, spells):
    folder = tmp_path_factory.mktemp("own experiment")
    renamed = spells.rename(columns={"weeks": "weeks {out}", "age": COVARIATE})
    renamed.to_csv(folder / FILE, sep=";", decimal=",", index=False)
    run(folder, config(), "experiments", "--cores", "1")
    return folder


def test_a_file_reaches_the_report_with_its_names_intact(own_run, spells):
    results = own_run / "results/experiments" / FOLDER
    with (results / f"tables/estimates_{KEY}.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["statistic"] == "estimate"]
    direct = ivdur.two_stage_rank(spells, **KEYWORDS | {"covariates": ["age"]}).tidy()
    assert [float(row["value"]) for row in rows] == pytest.approx(list(direct["estimate"]), rel=1e-6)
    assert rows[1]["row"].split() == COVARIATE.split()

    page = (results / "report.html").read_text(encoding="utf-8")
    assert NAME not in page
    for text in (NAME, LABEL, FILE, COVARIATE):
        assert text in " ".join(html.unescape(page).split())
    assert "SYNTHETIC" not in page
    assert sorted(path.name for path in (own_run / "results").iterdir()) == ["experiments", "logs"]
    assert not (own_run / "made").exists()
    assert files_that_name_a_folder(own_run / "results") == []


def test_every_output_of_a_simulated_experiment_says_so(own_run):
    paths = list((own_run / "results/experiments/simulated").rglob("*.*"))
    assert {path.suffix for path in paths} == {
        ".parquet",
        ".json",
        ".csv",
        ".md",
        ".tex",
        ".png",
        ".pdf",
        ".html",
    }
    for path in paths:
        if path.suffix == ".parquet":
            assert pd.read_parquet(path)["synthetic_stamp"].str.contains("SYNTHETIC").all()
        elif path.suffix == ".png":
            # Drawn from the same figure as its PDF.
            assert path.with_suffix(".pdf") in paths
        elif path.suffix == ".pdf":
            if shutil.which("pdftotext"):
                assert b"SYNTHETIC" in subprocess.run(["pdftotext", path, "-"], capture_output=True).stdout
        else:
            assert "SYNTHETIC" in path.read_text(encoding="utf-8"), path


def test_more_draws_and_the_level_keep_the_finished_draws_and_saving_the_file_again_changes_nothing(own_run):
    os.utime(own_run / FILE)
    settings = config(draws=12)
    settings["experiments"]["simulated"]["estimators"]["mph"]["level"] = 0.9
    assert would_run(own_run, settings) == {FOLDER: {"bootstrap": 2}, "simulated": {"fit": 1}}


def test_a_second_stage_setting_keeps_the_first_stage_and_another_estimator_keeps_the_first(own_run):
    settings = config(window=20)
    settings["experiments"]["simulated"]["estimators"]["other"] = {"method": "mph", "duration": "weeks"}
    settings["experiments"].pop("example")
    planned = would_run(own_run, settings)
    # The shipped example needs no data file, or its receipt would be here under another name.
    assert planned.pop("example")["mark"] == 1
    assert planned == {FOLDER: {"fit": 1, "bootstrap": 1}, "simulated": {"fit": 1}}


def test_editing_the_file_reruns_its_experiment_alone(own_run):
    original = (own_run / FILE).read_bytes()
    try:
        (own_run / FILE).write_bytes(original + original.splitlines(keepends=True)[-1])
        assert would_run(own_run, config()) == {
            FOLDER: {"sample": 1, "first_stage": 1, "fit": 1, "bootstrap": 1}
        }
    finally:
        (own_run / FILE).write_bytes(original)
