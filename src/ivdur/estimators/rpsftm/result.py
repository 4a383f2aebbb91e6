"""The result of `ivdur.rpsftm`."""

from ivdur.data.columns import Columns
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.rank.root import Root
from ivdur.results.rank import RankResult, result_fields


def rpsftm_result(root: Root, inference: Inference, draws: Draws | None, columns: Columns) -> RankResult:
    fields = result_fields(
        root,
        root.variance(),
        inference,
        draws,
        ratio_name="Acceleration factor",
        warnings=[*columns.warnings, *inference.warnings],
    )
    return RankResult(
        method="rpsftm", title="Rank-preserving structural failure time model", n=columns.rows_read, **fields
    )
