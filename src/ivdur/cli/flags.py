"""How a keyword is written on the command line, and the keywords that commands share."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    """`parse` turns the text into the keyword's value, or raises ValueError naming what it expects.

    A flag with no `metavar` is a switch: it takes no value and reverses a True or False default.
    """

    metavar: str | None
    help: str
    parse: Callable[[str], object] = str
    repeats: bool = False  # each use gives part of a mapping


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError("a number, with a point as the decimal mark") from None


def whole(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ValueError("a whole number") from None


def numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError("numbers separated by commas") from None


def wholes(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise ValueError("whole numbers separated by commas") from None


def names(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


class ColumnList(str):
    """One column, or several with commas between. Only the data can tell which, so the runner splits it."""


def or_text(parse: Callable[[str], object]) -> Callable[[str], object]:
    """For a keyword that also takes a word or a column: text that `parse` refuses is passed on as it is."""

    def lenient(text: str) -> object:
        try:
            return parse(text)
        except ValueError:
            return text

    return lenient


def or_word(parse: Callable[[str], object], word: str) -> Callable[[str], object]:
    """For a keyword that also takes one word, such as `auto`."""

    def either(text: str) -> object:
        try:
            return word if text == word else parse(text)
        except ValueError as expected:
            raise ValueError(f"{expected}, or '{word}'") from None

    return either


def _ranges(text: str) -> dict[str, list[float]]:
    parts = [part.rpartition("=") for part in text.split(",")]
    try:
        return {name.strip(): [float(end) for end in ends.split(":")] for name, _, ends in parts}
    except ValueError:
        raise ValueError("NAME=LOW:HIGH, with commas between covariates") from None


def _condition(text: str) -> dict[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise ValueError("COLUMN=VALUE, with commas between several values")
    return {name.strip(): value}


_BINARY = "COLUMN[=VALUE]"

SHARED = {
    "duration": Flag("COLUMN", "The observed length of each spell."),
    "event": Flag(_BINARY, "1 for a spell that ends in an exit, 0 for a censored one."),
    "treatment": Flag(_BINARY, "1 for those who took the treatment."),
    "instrument": Flag(_BINARY, "1 for those who were offered the treatment."),
    "outcome": Flag("COLUMN", "The outcome."),
    "exposure": Flag("COLUMN", "The share of the observed time spent treated, from 0 to 1."),
    "covariates": Flag("LIST|FORMULA", "Columns, as age,sex, or a formula, as 'np.log(age) + C(region)'."),
    "censor_time": Flag(
        "NUMBER|COLUMN",
        "The end of follow-up for all, or a column with each person's potential censoring time.",
        or_text(number),
    ),
    "window": Flag("NUMBER", "The treatment acts up to this duration only.", number),
    "effect_knots": Flag("T1,T2,...", "Durations at which the effect changes.", numbers),
    "baseline": Flag(
        "auto|step|weibull|spline",
        "The shape of the baseline hazard. Start with auto: it chooses the baseline and the heterogeneity from "
        "the data, and widens the interval for that choice.",
    ),
    "knots": Flag(
        "T1,T2,...|each",
        "Break points of a step baseline, or one piece per period. Without it a step baseline is constant.",
        or_word(numbers, "each"),
    ),
    "heterogeneity": Flag("KIND", "How people differ unobserved: mass_points, gamma or inverse_gaussian."),
    "check": Flag(None, "Skip the checks of the model's specification."),
    "mass_points": Flag("N|auto", "Points of the heterogeneity distribution.", or_word(whole, "auto")),
    "grouped": Flag(
        "midpoint|spread",
        "Durations count completed periods: place an exit in the middle of its period, or spread it over "
        "the period, which in a likelihood is exact. Without it durations are exact.",
    ),
    "target": Flag("COLUMN", "The covariate of interest."),
    "bins": Flag("N", "Groups per covariate.", whole),
    "grid": Flag("T1,T2,...", "Durations at which to evaluate.", numbers),
    "market": Flag("COLUMN", "Estimate within each value of this column, then aggregate."),
    "weights": Flag("COLUMN", "Case weights."),
    "strata": Flag("COLUMN", "Compare people within each value of this column only."),
    "cluster": Flag("COLUMN", "Rows with the same value may be dependent."),
    "id": Flag("COLUMN", "The person, where each has several rows. Goes with --start."),
    "start": Flag("COLUMN", "Where a row's period begins; it ends at --duration."),
    "complete_paths": Flag(None, "The periods go on past the exit, up to the censoring time."),
    "covariate_range": Flag(
        "NAME=LOW:HIGH,...",
        "The values that a time-varying covariate could take after an exit. Without it, its range in the data.",
        _ranges,
    ),
    "entry": Flag(
        "COLUMN", "The elapsed duration at which a person is first observed, untreated until then."
    ),
    "horizon": Flag(
        "NUMBER",
        "The end of the restricted mean. Without it: a fixed --censor-time, or else the last time at which every "
        "group can be followed.",
        number,
    ),
    "switch_time": Flag("COLUMN", "When the treatment starts or stops; empty if it never does."),
    "censoring": Flag(
        "independent",
        "The censoring times of those who exit are unknown. Impute them, as independent of the spell, take-up "
        "and covariates within arms and strata.",
    ),
    "recensor": Flag("switching|all|none", "Recensor the arms in which someone switches, both, or neither."),
    "recensor_at": Flag(
        "NUMBER", "Recensor at this lower bound on the effect, not at each one tested.", number
    ),
    "search_range": Flag("LOW,HIGH", "Where to start looking for roots. It widens by itself.", numbers),
    "interval": Flag("KIND", "The confidence interval: wald, inverted or bootstrap."),
    "variance": Flag("KIND", "How the variance is estimated."),
    "starts": Flag("N", "Starting values tried for each added mass point.", whole),
    "level": Flag("NUMBER", "Confidence level.", number),
    "bootstrap": Flag(
        "N", "Bootstrap draws. Without it there are none, unless the interval needs them.", whole
    ),
    "seed": Flag("N", "Seed of all random draws.", whole),
    "cores": Flag("N", "Cores to use; all without it. Results do not depend on it.", whole),
    "where": Flag(
        "COLUMN=VALUE,...",
        "Keep only the rows with one of these values. Repeat it for more columns.",
        _condition,
        repeats=True,
    ),
    "origin": Flag("COLUMN", "The date at which each spell begins. The other times may then be dates."),
    "unit": Flag("days|weeks|months|years", "The unit into which dates and time spans are converted."),
    "drop_missing": Flag(None, "Drop rows with a missing value in a used column, and report them."),
}

READING = {
    "sheet": Flag("NAME|N", "The sheet of a workbook that has several."),
    "header_row": Flag("N", "The line or row with the column names, counted from 1.", whole),
    "delimiter": Flag("SIGN", "What separates the columns of a text file: a sign, 'tab' or 'space'."),
    "decimal": Flag(".|,", "The decimal mark, where the file leaves it unclear."),
    "encoding": Flag("NAME", "The file's text encoding, such as cp1250, where it is not Unicode."),
    "date_order": Flag("dmy|mdy|ymd", "The order of day, month and year, where the dates leave it unclear."),
}

REPORTING = {
    "json": Flag(None, "Print JSON in place of the summary."),
    "output": Flag("FILE", "Save the estimates as .csv, .md, .tex or .json."),
    "plot": Flag("FILE", "Save the plots as .png, .pdf or .svg."),
}

HAZARD_REPORTING = REPORTING | {
    "sensitivity": Flag(
        "FILE",
        "Save the effect under other baselines and heterogeneity: .csv, or .png, .pdf or .svg for a plot.",
    ),
}

TRIAL = {
    "treatment": Flag(
        _BINARY, "1 for those treated from the start. With --switch-time, it is by default the arm."
    ),
    "effect_modifier": Flag("COLUMN", "Multipliers of each person's effect, for sensitivity analysis."),
}
TRIAL_REPORTING = REPORTING | {
    "counterfactual": Flag("FILE", "Save each person's duration had nobody switched, as .csv."),
    "assessment": Flag(
        "FILE",
        "Save the adjusted curves, the naive analyses and the tipping point as .png, .pdf or .svg, or their hazard "
        "ratios as .csv.",
    ),
}
