"""The three kinds of case. `run(folder, earlier)` returns a case's output as flat, named fields.

`folder` holds the files of `samples.write_files`, and `earlier` the release's output by case.
"""

import contextlib
import csv
import io
import json
import shlex
from pathlib import Path

import pandas as pd
import yaml

import ivdur
from ivdur.cli import main
from released import samples
from released.fields import fields_of
from replication.experiments import tables
from replication.experiments.bootstrap import draw_batch
from replication.experiments.first_stage import first_stage
from replication.experiments.fit import fit
from replication.experiments.plan import plan_experiments
from replication.experiments.sample import prepare
from replication.steps import artefacts
from replication.steps.config import validate

CHECKOUT = Path(ivdur.__file__).parents[2]
TIDY = ("term", "estimate", "std_error", "ci_low", "ci_high")


class Stored:
    """Stands for the `tidy()` table that the release returned in another case."""

    def __init__(self, case):
        self.case = case

    def table(self, earlier):
        return pd.DataFrame({column: earlier[self.case][f"tidy.{column}"] for column in TIDY})


class Call:
    """`members` names what to read beyond the shared members: a name, or (name, function of the result)."""

    def __init__(self, function, keywords, *members, on=samples.trial, **more):
        self.function, self.keywords, self.members, self.on = function, keywords | more, members, on

    def given(self):
        if self.function in ("read", "simulate"):
            return self.keywords
        return {"data": self.on().copy(), "cores": 1} | self.keywords

    def run(self, folder, earlier):
        keywords = self.given()
        if isinstance(keywords.get("first_stage"), Stored):
            keywords["first_stage"] = keywords["first_stage"].table(earlier)
        elif isinstance(inner := keywords.get("first_stage"), Call):
            keywords["first_stage"] = getattr(ivdur, inner.function)(**inner.given())
        with contextlib.chdir(folder):
            result = getattr(ivdur, self.function)(**keywords)
        return fields_of(result) | fields_of(dict(_member(result, member) for member in self.members))


def _member(result, member):
    if isinstance(member, tuple):
        name, read = member
        return name, read(result)
    value = getattr(result, member)
    return member, value() if callable(value) else value


class Refusal(Call):
    def run(self, folder, earlier):
        try:
            super().run(folder, earlier)
        except ivdur.IvdurError as error:
            kinds = ("DataError", "OptionError", "EstimationError")
            return {"raises": [kind for kind in kinds if isinstance(error, getattr(ivdur, kind))]}
        return {"raises": []}


def command_line(words):
    """The exit code, and what is printed on standard output."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        try:
            main(words)
        except SystemExit as stop:
            return stop.code, printed.getvalue()
    return 0, printed.getvalue()


class Command:
    """Reads what `--json` prints, and the file out.csv if the command writes it."""

    def __init__(self, line):
        self.words = shlex.split(line)

    def run(self, folder, earlier):
        saved = folder / "out.csv"
        saved.unlink(missing_ok=True)
        with contextlib.chdir(folder):
            code, printed = command_line(self.words)
        output = {"exit_code": code}
        if code == 0 and "--json" in self.words:
            output["json"] = json.loads(printed)
        if saved.exists():
            with saved.open(encoding="utf-8") as file:
                output |= {"header": next(csv.reader(file)), "csv": pd.read_csv(saved)}
        return fields_of(output)


class Experiment:
    """A block of the config's `experiments`. It meets the schema, and then the steps as the rules call them."""

    def __init__(self, text):
        self.block = yaml.safe_load(text)

    def run(self, folder, earlier):
        config = yaml.safe_load((CHECKOUT / "config/config.yaml").read_text(encoding="utf-8"))
        config["experiments"] = {"trial": self.block}
        validate(config, CHECKOUT / "workflow/schemas", ["experiments"])
        plan = plan_experiments(config["experiments"], config["seed"])["trial"]
        with contextlib.chdir(folder):
            sample = prepare("trial", plan.file, plan.checksum(), plan.options, [])
        output = {"title": plan.title, "synthetic": plan.synthetic}
        for key, estimator in plan.estimators.items():
            inputs = _steps(plan, key, sample, folder / "fit.json")
            cells = pd.DataFrame(
                [
                    (f"{cell.row}, {cell.column}, {cell.statistic}", cell.value)
                    for cell in tables.estimates(unused=estimator.unused, **inputs).cells
                ],
                columns=["term", "value"],
            )
            output[key] = {"table": cells, "warnings": inputs["fit_0"]["warnings"]}
        return fields_of(output)


def _steps(plan, key, sample, path):
    estimator = plan.estimators[key]
    given = sample | {"experiment": "trial", "estimator": key, "function": estimator.method.function}
    has_first = estimator.method.has_first_stage
    given["first_stage"] = (
        [first_stage(**given, keywords=estimator.first_stage_keywords())] if has_first else []
    )
    fit(**given, keywords=estimator.fit_keywords(), label=key, synthetic=plan.synthetic, path=path)
    numbers, size = range(estimator.draws or 0), plan.batch_size
    batches = [
        draw_batch(**given, batch=numbers[at : at + size], keywords=estimator.draw_keywords())
        for at in numbers[::size]
    ]
    return {
        "estimators": [
            {"label": estimator.label, "function": estimator.method.function, "keywords": estimator.keywords}
        ],
        "fit_0": artefacts.load(path)[0],
        **{f"{kind}_0": [batch[kind] for batch in batches] for kind in ("draws", "warnings")},
    }
