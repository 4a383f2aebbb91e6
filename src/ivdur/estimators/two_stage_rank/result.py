"""The result of `ivdur.two_stage_rank`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import TYPE_CHECKING

from ivdur.data.columns import Columns
from ivdur.estimators.two_stage_rank.problem import SecondStage, TwoStageProblem
from ivdur.estimators.two_stage_rank.variance import model_based_std_error, special_case_std_error
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import Choice
from ivdur.hazard.sensitivity import Sensitivity
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import format_number
from ivdur.results.analysis import Analysis
from ivdur.results.hazard import MphResult, SensitivityTable, hazard_result
from ivdur.results.rank import RankResult, result_fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TwoStageResult(RankResult):
    first_stage: MphResult
    _std_errors: tuple[tuple[str, float], ...]
    _sensitivity: Sensitivity

    @property
    def std_errors(self) -> Mapping[str, float]:
        """Given the first stage's model: "corrected", "uncorrected", "model_based" and "special_case"."""
        return MappingProxyType(dict(self._std_errors))

    def sensitivity(self) -> SensitivityTable:
        """The effect under each first stage, with each one's fit. Its `plot()` draws them."""
        return SensitivityTable(self._sensitivity.table())

    def plot(self) -> "Figure":
        """The rank diagnostics, and the first stage's baseline hazard."""
        figure, axes = self._diagnostics(4)
        self.first_stage._curve.draw(axes[3])
        return figure


def two_stage_result(
    problem: TwoStageProblem,
    choice: Choice,
    second: SecondStage,
    inference: Inference,
    draws: Draws | None,
    recensor: str,
    columns: Columns,
) -> TwoStageResult:
    first, specification, (root, variance, arms) = choice.fit, problem.specification, second
    # The checks belong to the whole fit, which reports them once.
    first_result = hazard_result(
        HazardProblem(problem.model, replace(specification, check=False), problem.variance),
        choice,
        replace(inference, interval="wald"),
        n=len(problem.model.spells),
    )
    std_errors = (
        ("corrected", root.std_error(variance)),
        ("uncorrected", root.std_error(root.variance())),
        ("model_based", model_based_std_error(root, first)),
        ("special_case", special_case_std_error(root.function)),
    )
    others = ", ".join(f"{name.replace('_', ' ')} {format_number(value)}" for name, value in std_errors)
    fields = result_fields(
        root,
        variance,
        inference,
        draws,
        recensor=recensor,
        ratio_name="Hazard ratio",
        nuisance=first_result.estimates,
        facts=[("Standard errors", others)],
    )
    effect, *nuisance = fields["estimates"]
    analysis = Analysis.of(replace(problem, arms=arms), choice, [effect], inference.level)
    fields["estimates"] = (
        *analysis.estimates,
        *(nuisance if inference.interval == "bootstrap" else first_result.estimates),
    )
    fields["facts"] = (*fields["facts"], *analysis.facts)
    fields["warnings"] = (*columns.warnings, *inference.warnings, *analysis.warnings, *fields["warnings"])
    return TwoStageResult(
        method="2slr",
        title="Two-stage linear rank estimator; rows after the first are the control group's first stage",
        n=columns.rows_read,
        first_stage=first_result,
        _checks=analysis.checks,
        _std_errors=std_errors,
        _sensitivity=analysis.sensitivity,
        **fields,
    )
