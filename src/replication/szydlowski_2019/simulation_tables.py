"""Table 1, coverage at the true boundaries, and other readings of the procedure."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from replication.audit.scorecard import AGREEING, judge, key
from replication.exhibits.claims import claim, percent
from replication.exhibits.monte_carlo import mean_cell, spread_cell
from replication.exhibits.table import Cell, Table, split_label
from replication.szydlowski_2019.designs import selection_threshold
from replication.szydlowski_2019.population_tables import beta_sets
from replication.szydlowski_2019.printed import Published, printed_boundary

_SETTING = ["design", "n", "kappa", "level"]


def share_cell(row: str, column: str, hits: pd.Series) -> Cell:
    """A share with Agresti and Coull's standard error, which is not zero when every replication agrees."""
    count = len(hits)
    centre = (hits.sum() + 2) / (count + 4)
    noise = math.sqrt(centre * (1 - centre) / (count + 4))
    return Cell(row, column, float(hits.mean()), "value", 3, noise, count)


def _covers(intervals: pd.DataFrame, beta: float) -> pd.Series:
    """An empty interval covers nothing."""
    return (intervals["low"] <= beta) & (beta <= intervals["high"])


def _settings(batches: list[pd.DataFrame]) -> Iterator[tuple[Any, pd.DataFrame]]:
    yield from pd.concat(batches).groupby(_SETTING, dropna=False)


def _notes(batches: list[pd.DataFrame]) -> list[str]:
    every = pd.concat(batches)
    return [
        f"SYNTHETIC: the paper's simulation designs, with {every['replication'].nunique():,} replications of "
        f"{every['bootstrap'].iloc[0]:,} bootstrap draws. The paper has 2,000 replications, as does scale=paper.",
        f"{every['low'].isna().sum():,} of {len(every):,} intervals are empty, and count as covering nothing.",
    ]


def _boundaries(marginals: pd.DataFrame, published: Published) -> dict[str, float]:
    return {"1": beta_sets(marginals).loc["1", "truth"], **{d: printed_boundary(published, d) for d in "23"}}


def _shares(intervals: pd.DataFrame, marginals: pd.DataFrame, published: Published) -> list[Cell]:
    """The cells of Table 1."""
    truth, boundaries = beta_sets(marginals)["truth"], _boundaries(marginals, published)
    return [
        share_cell(f"Design {design} / κ = {kappa:g}", f"n = {n}, {level:.0%} / {name}", _covers(own, beta))
        for (design, n, kappa, level), own in intervals.groupby(_SETTING)
        for name, beta in {"Interior": truth[design], "Boundary": boundaries[design], "β = 0": 0.0}.items()
    ]


def _against_printed(cells: list[Cell], published: Published) -> pd.DataFrame:
    """For each cell of Table 1 that the paper prints: the `gap`, and whether the scorecard's rules `agree`."""
    printed = {key(row): row for row in published}
    pairs = [
        (cell, row) for cell in cells if (row := printed.get(("table_1", cell.row, cell.column, "value")))
    ]
    rows = [
        (abs(cell.value - float(row["published"])), judge(row, cell, None)[0] in AGREEING)
        for cell, row in pairs
    ]
    return pd.DataFrame(rows, columns=["gap", "agree"])


def table_1(batches: list[pd.DataFrame], marginals: pd.DataFrame, published: Published) -> Table:
    every = pd.concat(batches).dropna(subset="kappa")
    cells, true_end = _shares(every, marginals, published), beta_sets(marginals).loc["3", "ci_high"]
    corrected = [
        share_cell(
            f"Design 3 at its true boundary / κ = {kappa:g}",
            f"n = {n}, {level:.0%} / Boundary",
            _covers(own, true_end),
        )
        for (_, n, kappa, level), own in every[every["design"] == "3"].groupby(_SETTING)
    ]
    boundaries = ", ".join(f"{beta:g}" for beta in _boundaries(marginals, published).values())
    notes = [
        "Each entry is the share of intervals that hold a value of β: the true one (interior), the paper's "
        f"boundary ({boundaries} in designs 1 to 3), or zero, which lies outside the identified set. Design 3's "
        f"true boundary is {true_end:.3f}.",
        "Inequalities are selected with the paper's printed κ_n = √(n / (κ log n)), which drops only those that "
        f"are slack by {selection_threshold(every['n'].min(), every['kappa'].max()):.0f} standard errors or more.",
        *_notes(batches),
    ]
    compared = _against_printed(cells, published)
    finding = (
        "Table 1 reports how often simulated intervals hold given values. With "
        f"{every['replication'].nunique():,} replications, {compared['agree'].sum()} of its {len(compared)} "
        f"shares agree with ours up to simulation noise, and the largest gap is {compared['gap'].max():.2f}."
    )
    findings, left_out = [finding] if len(compared) else [], "The config leaves out this setting."
    return Table("Table 1: Monte Carlo simulations", cells + corrected, notes, findings, left_out)


def known_shares(
    known: list[pd.DataFrame], batches: list[pd.DataFrame], marginals: pd.DataFrame, published: Published
) -> Table:
    variant, base = pd.concat(known), pd.concat(batches)
    same = base[base["kappa"].isin(variant["kappa"]) & base["replication"].isin(variant["replication"])]
    readings = {"As in Table 1": same} | {
        f"Known shares, {selection}": own for selection, own in variant.groupby("selection", sort=False)
    }
    shares = {reading: _shares(own, marginals, published) for reading, own in readings.items()}
    printed = {key(row)[1:3]: float(row["published"]) for row in published if row["exhibit"] == "table_1"}
    shares_and_printed = shares | {
        "Printed": [
            Cell(cell.row, cell.column, printed.get((cell.row, cell.column), math.nan), "value", 2)
            for cell in shares["As in Table 1"]
        ]
    }
    cells = [
        replace(cell, row=f"{split_label(cell.row)[0]} / {reading}")
        for reading, own in shares_and_printed.items()
        for cell in own
    ]
    cells.sort(key=lambda cell: split_label(cell.row)[0])
    gaps = {reading: _against_printed(own, published)["gap"].mean() for reading, own in shares.items()}
    notes = [
        f"SYNTHETIC: the first {variant['replication'].nunique():,} samples of Table 1, at κ = "
        f"{variant['kappa'].iloc[0]:g}. With known shares, each moment has the true P(X = x) in place of the "
        "indicator that multiplies the model's probability, so only the counted part is studentised and resampled.",
        "The mean distance from the printed shares is: "
        + "; ".join(f"{reading[0].lower()}{reading[1:]}, {gap:.3f}" for reading, gap in gaps.items())
        + ".",
        f"{variant['low'].isna().sum():,} of {len(variant):,} intervals with known shares are empty, and count as "
        "covering nothing.",
    ]
    ours, as_printed, other_rule = gaps.values()
    finding = (
        "We tried the conjecture that the paper treated the covariate's distribution as known. That takes our shares "
        f"{'nearer to' if as_printed < ours else 'no nearer to'} those of Table 1: the mean gap goes from "
        f"{ours:.3f} to {as_printed:.3f}. It is {other_rule:.3f} if the inequalities are also selected by a more "
        "usual rule than the printed one."
    )
    return Table(
        "Table 1 with the probabilities of X known", cells, notes, [] if math.isnan(ours) else [finding]
    )


def _end_coverage(intervals: pd.DataFrame, limits: pd.Series) -> dict[str, pd.Series]:
    return {f"{end} end": _covers(intervals, limits[f"ci_{end}"]) for end in ("low", "high")}


def coverage(batches: list[pd.DataFrame], marginals: pd.DataFrame) -> Table:
    sets, cells = beta_sets(marginals), []
    for (design, n, kappa, level), intervals in _settings(batches):
        selection = "default selection" if math.isnan(kappa) else f"κ = {kappa:g}"
        row = f"Design {design}, n = {n} / {level:.0%}, {selection}"
        for end, hits in _end_coverage(intervals, sets.loc[design]).items():
            cells.append(share_cell(row, f"Coverage / {end}", hits))
        cells += _interval_cells(row, intervals)
    notes = [
        "Coverage is of each end of β's identified set. The default selection is the library's, at √(log n).",
        *_notes(batches),
    ]
    return Table("Coverage at the true boundaries", cells, notes)


def _interval_cells(row: str, intervals: pd.DataFrame) -> list[Cell]:
    finite = intervals[np.isfinite(intervals[["low", "high"]]).all(axis=1)]
    spread = Cell(row, "Finite intervals / s.d. of high end", math.nan, "value")
    return [
        share_cell(row, "Finite intervals / share", np.isfinite(intervals[["low", "high"]]).all(axis=1)),
        *(
            mean_cell(row, f"Finite intervals / mean {end} end", finite[end], "value", 3)
            for end in ("low", "high")
        ),
        spread_cell(row, spread.column, finite["high"], "value") if len(finite) > 1 else spread,
    ]


def variant_table(variants: list[pd.DataFrame], marginals: pd.DataFrame) -> Table:
    sets, every, cells = beta_sets(marginals), pd.concat(variants), []
    for (design, variant), intervals in every.groupby(["design", "variant"], sort=False):
        row = f"Design {design} / {variant}"
        for name, beta in (("boundary", sets.loc[design, "ci_high"]), ("β = 0", 0.0)):
            cells.append(share_cell(row, f"Share that holds / {name}", _covers(intervals, beta)))
        cells += _interval_cells(row, intervals)
    first = every.iloc[0]
    note = (
        f"SYNTHETIC: the first {every['replication'].nunique():,} samples of Table 1 with n = {first['n']}, "
        f"κ = {first['kappa']:g} and the {first['level']:.0%} level. Each row changes one choice."
    )
    return Table("Table 1 under other readings of the procedure", cells, [note])


def statements(batches: list[pd.DataFrame], marginals: pd.DataFrame, claims: Mapping[str, float]) -> Table:
    sets, rows, errors, most = beta_sets(marginals), [], claims["noise_errors"], claims["share_with_zero"]
    for (design, n, kappa, level), intervals in _settings(batches):
        ends = _end_coverage(intervals, sets.loc[design])
        noise = math.sqrt(level * (1 - level) / len(intervals))
        shares = {name: hits.mean() for name, hits in ends.items()}
        nominal = min(shares.values()) >= level - errors * noise
        rows.append((design, n, kappa, level, shares["high end"], _covers(intervals, 0).mean(), nominal))
    summary = pd.DataFrame(rows, columns=[*_SETTING, "boundary", "zero", "nominal"]).dropna(subset="kappa")
    cells = []
    for design, own in summary.groupby("design"):
        by_kappa, by_size = (own.groupby(key)["boundary"].mean() for key in ("kappa", "n"))
        first = own[(own["n"] == own["n"].min()) & (own["level"] == own["level"].min())]
        with_zero = first["zero"].max()
        judged = {
            "Coverage is at least nominal, up to simulation noise": (
                own["nominal"].all(),
                f"It may fall short by {errors:g} Monte Carlo errors.",
            ),
            "Coverage at the boundary falls with the sample size": (
                by_size.iloc[-1] < by_size.iloc[0],
                f"It goes from {by_size.iloc[0]:.4f} to {by_size.iloc[-1]:.4f}, and any fall counts.",
            ),
            "The smallest κ covers least at the boundary": (
                by_kappa.iloc[0] < by_kappa.iloc[1:].min(),
                f"In order of κ it is {', '.join(f'{share:.4f}' for share in by_kappa)}, and any gap counts.",
            ),
            "At n = 4000 and 90%, at most 5% of the sets hold zero": (
                with_zero <= most,
                f"Up to {with_zero:.1%} do, against a limit of {percent(most)}.",
            ),
        }
        cells += [claim(row, f"Design {design}", holds, note) for row, (holds, note) in judged.items()]
    return Table("Statements about the simulations", cells, _notes(batches))
