"""The result of `ivdur.compare`."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePath
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import pandas as pd

from ivdur.comparison import trial
from ivdur.comparison.design import Experiment
from ivdur.comparison.plan import Call, Plan
from ivdur.data.columns import Columns
from ivdur.errors import EstimationError, IvdurError
from ivdur.estimators.curves.result import CurvesResult
from ivdur.inference.estimates import Caution, Estimate, format_number
from ivdur.results.base import Result, Summary
from ivdur.results.implied import ImpliedCurves
from ivdur.switching.result import SwitchingResult
from ivdur.toolkit.overview import Entry, Overview
from ivdur.toolkit.wording import labels_by_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_IMPLYING = ("2slr", "wof")
_CURVES = (
    "The compliers' curves, which need no model, beside those of the other types and those that the models imply. "
    "Compliers are not everybody, so a model's curves for everybody may rightly lie elsewhere."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(Result):
    overview: Overview
    _fits: dict[str, Result]
    _trial: SwitchingResult | None
    _implied: tuple[ImpliedCurves, ...]  # to draw over the model-free curves

    @property
    def fits(self) -> Mapping[str, Result]:
        """Each estimator's own result, by its `method` in the table."""
        return MappingProxyType(self._fits)

    @property
    def left_out(self) -> Mapping[str, str]:
        """Why an estimator does not suit the design."""
        return MappingProxyType(dict(self.overview.left_out))

    @property
    def failures(self) -> Mapping[str, str]:
        """Why an estimator that was run gave no estimate."""
        return MappingProxyType(
            {entry.label: entry.failure for entry in self.overview.entries if entry.failure}
        )

    def tidy(self) -> pd.DataFrame:
        """One row per effect: `method`, `scale`, `term`, `estimate`, `std_error`, `ci_low`, `ci_high`."""
        return self.overview.table()

    def balance(self) -> pd.DataFrame:
        """Each covariate's mean by arm, their difference in standard deviations within strata, and its p-value."""
        assert self.overview.balance is not None
        return self.overview.balance.copy()

    def checks(self) -> pd.DataFrame:
        """The checks of every fit, with its `method`."""
        tables = {label: table for label, fit in self._fits.items() if len(table := fit.checks())}
        every = pd.concat(tables or {"": super().checks()}, names=["method", None])
        return every.reset_index("method").reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        content = super().to_dict()
        labels = self.tidy()[["method", "scale", "term"]].to_dict("records")
        content["estimates"] = [row | label for row, label in zip(content["estimates"], labels, strict=True)]
        return content | {"left_out": dict(self.left_out), "failures": dict(self.failures)}

    def plot(self) -> "Figure":
        """A trial's `assessment()`, the model-free curves with those that models imply, or else the forest plot."""
        from ivdur.toolkit.figures import ORANGE

        curves = self._fits.get("curves")
        if self._trial is not None:
            figure = self._trial.assessment()
        elif isinstance(curves, CurvesResult):
            figure = curves.plot(*self._implied)
        else:
            return self.forest()
        if self.overview.stamp:
            figure.suptitle(self.overview.stamp, color=ORANGE, fontsize=9, weight="bold")
        return figure

    def forest(self) -> "Figure":
        """The estimates and their intervals, with a panel for each scale."""
        return self.overview.forest()

    def to_html(self, reworded: Callable[[str], str] = str) -> str:
        """The page, which opens offline. `reworded` is applied to every message."""
        entries = [
            replace(
                entry,
                warnings=[reworded(text) for text in entry.warnings],
                failed_checks=[reworded(text) for text in entry.failed_checks],
                failure=reworded(entry.failure),
            )
            for entry in self.overview.entries
        ]
        overview = replace(
            self.overview,
            entries=entries,
            design=self.facts,
            left_out={name: reworded(reason) for name, reason in self.left_out.items()},
            notes=[reworded(note) for note in self.overview.notes],
        )
        caption = trial.CAPTION if self._trial else _CURVES if "curves" in self._fits else ""
        return overview.page({caption: self.plot()} if caption else {})

    def summary(self) -> str:
        blocks = [
            [self._wrapped(sentence) for sentence in self.overview.sentences()],
            [self._wrapped(f"left out: {name}. {reason}") for name, reason in self.left_out.items()],
        ]
        return Summary("\n\n".join([super().summary(), *("\n".join(block) for block in blocks if block)]))

    def _table(self) -> list[list[str]]:
        lines = [["method", "estimate", "std_error", "ci_low", "ci_high"]]
        for scale, rows in self.tidy().groupby("scale", sort=False):
            lines.append([scale.capitalize(), "", "", "", ""])
            lines += [
                [f"  {method}", *map(format_number, numbers)] for method, _, _, *numbers in rows.to_numpy()
            ]
        return lines


def comparison_result(
    experiment: Experiment,
    plan: Plan,
    outcomes: Sequence[Result | str],
    columns: Columns,
    level: float,
    horizon: float | None,
) -> Comparison:
    fits = {
        call.label: fit for call, fit in zip(plan.calls, outcomes, strict=True) if isinstance(fit, Result)
    }
    if not fits:
        raise EstimationError(f"no estimator gives an estimate. The first says: {outcomes[0]}")
    curves = fits.get("curves")
    horizon = curves.horizon if isinstance(curves, CurvesResult) else horizon
    implied = _implied(fits, horizon)
    notes = [*columns.warnings, *experiment.warnings(), *plan.notes]
    entries = [_entry(call, outcome, notes) for call, outcome in zip(plan.calls, outcomes, strict=True)]
    # These rest on the fits above, which carry the warnings.
    entries += [
        Entry(f"{label} implies, for {each.whose}", "implied", {}, each.tidy())
        for label, each in implied.items()
    ]
    switching = fits.get("rpsftm") if plan.trial else None
    facts, findings = experiment.facts(), [_time_saved(curves)] if isinstance(curves, CurvesResult) else []
    if isinstance(switching, SwitchingResult):
        entries, facts = [*trial.entries(switching), *entries], [*facts, *trial.facts(switching)]
        findings.append(trial.finding(switching))
    horizons = [each.horizon for each in implied.values()] if horizon is None else [horizon]
    synthetic = (
        "source" in columns.all_names and (columns.any_series("source").astype(str) == "SYNTHETIC").all()
    )
    where = f" in {PurePath(columns.source).name}" if columns.source else ""
    overview = Overview(
        f"The effect of the treatment{where}, by every estimator that suits",
        entries,
        [*facts, *(("Horizon", f"{end:.6g}") for end in horizons[:1])],
        experiment.balance,
        plan.left_out,
        findings,
        notes,
        "SYNTHETIC data" if synthetic else "",
    )
    return Comparison(
        method="compare",
        title=f"{overview.title} (SYNTHETIC data)" if synthetic else overview.title,
        n=columns.rows_read,
        estimates=tuple(
            Estimate(f"{method} ({scale})", *numbers)
            for method, scale, _, *numbers in overview.table().to_numpy()
        ),
        interval="each estimator's default",
        level=level,
        facts=tuple(overview.design),
        warnings=(*notes, *_by_estimator(entries)),
        overview=overview,
        _fits=fits,
        _trial=switching if isinstance(switching, SwitchingResult) else None,
        # Completed periods and exact durations lie on different time axes.
        _implied=() if experiment.counts_periods else tuple(implied.values()),
    )


def _implied(fits: Mapping[str, Any], horizon: float | None) -> dict[str, ImpliedCurves]:
    implied = {}
    for label in _IMPLYING:
        with suppress(KeyError, IvdurError):
            implied[label] = fits[label].implied(horizon)
    return implied


def _entry(call: Call, outcome: Result | str, said: Sequence[str]) -> Entry:
    function = call.estimator.__name__
    if isinstance(outcome, str):
        return Entry(call.label, function, call.keywords, pd.DataFrame(columns=["term"]), failure=outcome)
    own = [text for text in outcome.warnings if text not in said]
    return Entry(
        call.label, function, call.keywords, outcome.tidy(), own, outcome.warnings_of("failed_check")
    )


def _by_estimator(entries: Sequence[Entry]) -> list[str]:
    """A warning that several estimators share stands once. It keeps its kind."""
    said = {e.label: [*e.warnings, *([f"No estimate: {e.failure}"] if e.failure else [])] for e in entries}
    named = {text: f"{names}: {text}" for text, names in labels_by_text(said).items()}
    return [
        Caution.of(text.kind, whole) if isinstance(text, Caution) else whole for text, whole in named.items()
    ]


def _time_saved(curves: CurvesResult) -> str:
    effect, _, untreated, _ = curves.estimates
    verb = "shortens" if effect.estimate < 0 else "lengthens"
    interval = (
        f"from {effect.ci_low:+.3g} to {effect.ci_high:+.3g}" if math.isfinite(effect.ci_low) else "unbounded"
    )
    unclear = (
        ", so the data do not rule out that there is no effect"
        if effect.ci_low <= 0 <= effect.ci_high
        else ""
    )
    return (
        f"About {curves.complier_share:.0%} of the people are compliers, who take the treatment if and only if it "
        f"is offered. Up to duration {curves.horizon:.6g}, it {verb} their spells by {abs(effect.estimate):.3g} on "
        f"average, from {untreated.estimate:.3g} without it. This needs no model. The {curves.level * 100:g}% "
        f"interval of the change is {interval}{unclear}."
    )
