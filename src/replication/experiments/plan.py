"""Turn the config's `experiments` into what the rules need. The schema has checked its shape."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ivdur.toolkit.keywords import why_not
from ivdur.toolkit.signatures import ESTIMATORS
from ivdur.toolkit.wording import did_you_mean, listing
from replication.errors import PipelineError
from replication.experiments.estimators import Method, method, source_keywords
from replication.steps.files import sha256

BATCH_SIZE = 250
_LONGEST_SLUG = 100  # bytes, which leaves room within a file system's 255
_OWN_KEYS = ("method", "draws")
_INTERVAL_KEYWORDS = ("interval", "level")
_SECOND_STAGE_KEYWORDS = (
    *("window", "effect_knots", "censoring", "recensor", "recensor_at", "covariate_range", "search_range"),
    "bootstrap",
)
# Configs of format 1 shared these choices with the listed methods alone. Beside one of those, the first method
# takes the choice only as its own keyword, so that such a config keeps its results.
_ONCE_OTHERS_ALONE: dict[str, dict[str, tuple[str, ...]]] = {
    "mph": {"strata": ("2slr", "rpsftm", "ivlr", "wof")},
    "2slr": {"effect_knots": ("mph", "ivlr", "wof")},
}
_PERIODS = ("id", "start", "complete_paths", "covariate_range")
_NEVER_IGNORED = ("entry", "switch_time")  # they say what the data mean


@dataclass(frozen=True)
class Estimator:
    """Each stage gets only the keywords that it depends on, so that it reruns for those alone."""

    label: str
    method: Method
    keywords: Mapping[str, Any]
    draws: int | None  # made in batches; None leaves all draws to the fit
    unused: tuple[str, ...]  # shared keywords that the method does not get

    def _without(self, *names: str) -> dict[str, Any]:
        return {name: value for name, value in sorted(self.keywords.items()) if name not in names}

    def first_stage_keywords(self) -> dict[str, Any]:
        return self._without(*_INTERVAL_KEYWORDS, *_SECOND_STAGE_KEYWORDS) | self._unchecked()

    def fit_keywords(self) -> dict[str, Any]:
        if self.draws is None:
            return self._without()
        from_draws = self.keywords.get("interval") == "bootstrap"
        return self._without(*["interval"] * from_draws) | {"bootstrap": 0}

    def draw_keywords(self) -> dict[str, Any]:
        return self._without(*_INTERVAL_KEYWORDS) | self._unchecked()

    def _unchecked(self) -> dict[str, bool]:
        """Only the fit itself checks the model."""
        return {"check": False} if "check" in self.method.keywords else {}


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    file: str | None
    options: Mapping[str, Any]  # of `ivdur.read`, or without a file of `ivdur.simulate`
    synthetic: bool
    batch_size: int
    estimators: Mapping[str, Estimator]  # by slug

    def checksum(self) -> str | None:
        """Stands for the file among a rule's params. As an input, braces in its path would be wildcards."""
        if self.file is None:
            return None
        path = Path(os.path.expanduser(self.file))  # noqa: PTH111 (Path.expanduser raises for '~$book.xlsx')
        try:
            if path.is_file():
                return sha256(path)
            problem = (
                "is a folder or a pipe, not a file." if path.exists() else f"does not exist.{_lead(path)}"
            )
        except OSError as error:
            problem = f"cannot be read ({error.strerror})."
        raise PipelineError(f"experiments.{self.name}.file: {self.file!r} {problem}")


def _lead(path: Path) -> str:
    advice = did_you_mean(path.name, (other.name for other in path.parent.glob("*")))
    if advice.endswith("?"):
        return f" {advice}"
    return "" if path.is_absolute() else f" A relative path starts from {Path.cwd()}."


def plan_experiments(experiments: Mapping[Any, Any] | None, seed: int) -> dict[str, Experiment]:
    """The experiments by slug, which names their folders and targets."""
    blocks = {name: block for name, block in (experiments or {}).items() if block is not None}
    return {key: _experiment(str(name), blocks[name], seed) for key, name in _slugs(blocks, "experiments")}


def slug(name: object) -> str:
    """Letters, digits and hyphens, with an underscore for each run of anything else."""
    text = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", str(name))).strip("_-")
    # The report takes any file in a folder of these names for an exhibit.
    return f"{text}_" if text in ("tables", "figures") else text


def _slugs(names: Iterable[Any], where: str) -> list[tuple[str, Any]]:
    taken: dict[str, Any] = {}
    for name in names:
        if not 0 < len(slug(name).encode()) <= _LONGEST_SLUG:
            raise PipelineError(
                f"{where}: {str(name)[:120]!r} cannot name a file. Use 1 to {_LONGEST_SLUG} letters or digits."
            )
        # Some file systems ignore letter case.
        if (key := slug(name).casefold()) in taken:
            raise PipelineError(
                f"{where}: {taken[key]!r} and {name!r} would share the file name {slug(name)!r}. Rename one."
            )
        taken[key] = name
    return [(slug(name), name) for name in taken.values()]


def _experiment(name: str, block: Mapping[str, Any], seed: int) -> Experiment:
    where = f"experiments.{name}"
    file, simulated = block.get("file"), block.get("simulate") is not None
    if (file is not None) == simulated:
        shipped = " The shipped example has this name, so choose another." * (name == "example")
        raise PipelineError(f"{where}: give either `file` or `simulate`.{shipped * simulated}")
    if simulated and block.get("read"):
        raise PipelineError(f"{where}: `read` says how to open a `file`, and there is none. Leave it out.")
    source = "simulate" if simulated else "read"
    options = block.get(source) or {}
    _require_known(options, source_keywords(source), f"{where}.{source}", f"ivdur.{source}")

    listed = block["estimators"]
    listed = listed if isinstance(listed, Mapping) else dict.fromkeys(listed)
    shared, estimators = block.get("keywords") or {}, {}
    methods = {label: _method_name(label, own, f"{where}.estimators") for label, own in listed.items()}
    known = dict.fromkeys(keyword for each in methods.values() for keyword in method(each).keywords)
    _require_known(shared, known, f"{where}.keywords", listing(dict.fromkeys(methods.values())))
    for key, label in _slugs(listed, f"{where}.estimators"):
        estimators[key] = _estimator(
            str(label),
            methods[label],
            listed[label] or {},
            block,
            seed,
            _withheld(shared, listed[label] or {}, methods[label], list(methods.values())),
            f"{where}.estimators.{label}",
        )
    return Experiment(
        name=name,
        title=block.get("title") or name,
        file=file,
        options=dict(sorted(_given(options).items())),
        synthetic=simulated or block.get("synthetic", False),
        batch_size=int(block.get("batch_size", BATCH_SIZE)),
        estimators=estimators,
    )


def _method_name(label: object, own: Mapping[str, Any] | None, where: str) -> str:
    named = "method" in (own or {})
    name = str((own or {}).get("method", label))
    if name not in ESTIMATORS:
        commands = {function: command for command, function in ESTIMATORS.items()}
        advice = did_you_mean(commands.get(name, name), ESTIMATORS)
        aside = "" if named else " A label of your own needs a `method`."
        raise PipelineError(f"{where}: there is no estimator {name!r}. {advice}{aside}")
    return name


def _withheld(
    shared: Mapping[str, Any], own: Mapping[str, Any], name: str, names: Sequence[str]
) -> list[str]:
    """The shared keywords that a method takes, but did not get from a config of format 1."""
    withheld = [
        keyword for keyword, others in _ONCE_OTHERS_ALONE.get(name, {}).items() if set(others) & set(names)
    ]
    # A shared baseline that `bounds` knows is its own.
    for_bounds = "bounds" in names and shared.get("baseline") in ("step", "weibull")
    if for_bounds != (name == "bounds"):
        withheld.append("baseline")
    # Its covariates could drop rows, and in format 1 it had neither them nor a test.
    if name == "rpsftm" and "test" not in {**shared, **own} and set(names) - {"rpsftm", "ipe"}:
        withheld.append("covariates")
    # A duration of its own, such as each period's length, does not go with the shared starts.
    if name != "ivlr" and "ivlr" in names and own.get("duration") not in (None, shared.get("duration")):
        withheld += _PERIODS
    return withheld


def _estimator(
    label: str,
    name: str,
    own: Mapping[str, Any],
    block: Mapping[str, Any],
    seed: int,
    withheld: Sequence[str],
    where: str,
) -> Estimator:
    chosen, offered = method(name), _given(block.get("keywords") or {})
    shared = {k: value for k, value in offered.items() if k in chosen.keywords and k not in withheld}
    # A null is how a method that cannot take such a keyword is told to do without.
    waived = [keyword for keyword in _NEVER_IGNORED if keyword in own and own[keyword] is None]
    for keyword in [*own, *(keyword for keyword in _NEVER_IGNORED if keyword in offered)]:
        if keyword not in waived and (reason := why_not(chosen.function, keyword)):
            way_out = "" if keyword in own else f" To fit it regardless, give it `{keyword}: null`."
            raise PipelineError(f"{where}: `{keyword}` is no keyword of {name}: {reason}{way_out}")
    _require_known(own, [*chosen.keywords, *_OWN_KEYS, *waived], where, name)
    merged = _given({"seed": seed, **shared, **own})
    keywords = {keyword: value for keyword, value in merged.items() if keyword in chosen.keywords}
    if missing := [f"`{keyword}`" for keyword in chosen.required if keyword not in keywords]:
        raise PipelineError(f"{where}: {name} needs {listing(missing)}, here or under `keywords`.")

    draws = own.get("draws", block.get("draws"))
    if "bootstrap" in keywords and draws is not None:
        if "bootstrap" not in own or "draws" in own:
            raise PipelineError(f"{where}: `draws` and `bootstrap` both count the draws. Keep `draws`.")
        draws = None
    if draws == 0 and keywords.get("interval") == "bootstrap":
        raise PipelineError(f"{where}: `interval: bootstrap` needs draws. Use `draws: 999`.")
    if not chosen.batches_draws:
        keywords |= {"bootstrap": int(draws)} if draws else {}
        draws = None
    unused = tuple(keyword for keyword in offered if keyword not in shared)
    return Estimator(label, chosen, keywords, None if draws is None else int(draws), unused)


def _given(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A null withdraws a setting that came from elsewhere."""
    return {name: value for name, value in settings.items() if value is not None}


def _require_known(given: Iterable[object], known: Iterable[str], where: str, owner: str) -> None:
    known = list(known)
    for keyword in given:
        if keyword not in known:
            advice = did_you_mean(str(keyword), known)
            if keyword == "cores":
                advice = "Each job uses one core; Snakemake's --cores sets how many run at once."
            raise PipelineError(f"{where}: {keyword!r} is no keyword of {owner}. {advice}")
