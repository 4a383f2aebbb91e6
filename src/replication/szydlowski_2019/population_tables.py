"""The table of Figure 1, and the paper's statements about the identified sets."""

from collections.abc import Mapping
from statistics import NormalDist

import pandas as pd

from replication.exhibits.claims import claim
from replication.exhibits.table import Cell, Table, interval
from replication.szydlowski_2019.printed import Published, printed_boundary

SYMBOLS = {"shape": "α", "x": "β", "variance": "γ"}
_SYNTHETIC = "SYNTHETIC: the paper's simulation designs."


def median_fit(comparison: pd.DataFrame) -> pd.DataFrame:
    """By term, the median ML estimate and its 95% interval from the median standard error."""
    medians = comparison.groupby("term")[["estimate", "std_error"]].median()
    reach = NormalDist().inv_cdf(0.975) * medians["std_error"]
    return medians.assign(low=medians["estimate"] - reach, high=medians["estimate"] + reach)


def beta_sets(marginals: pd.DataFrame) -> pd.DataFrame:
    """β's identified set by design, with as many values of X as the simulations have."""
    return marginals[marginals["simulated"] & (marginals["term"] == "x")].set_index("design")


def marginal_sets(marginals: pd.DataFrame, comparison: pd.DataFrame) -> Table:
    truth = marginals.groupby("term", sort=False)["truth"].first()
    cells = [Cell("True value", SYMBOLS[term], value, "value", 3) for term, value in truth.items()]
    for row in marginals.itertuples():
        panel = "Design 2" if row.design == "2" else "Other designs"
        label = f"M = {row.points}" if row.design == "2" else f"Design {row.design}, M = {row.points}"
        cells += interval(f"{panel} / {label}", SYMBOLS[row.term], row.ci_low, row.ci_high, 3)
    for term, fit in median_fit(comparison).iterrows():
        label = "Design 2, taking censoring as independent / Median ML"
        cells.append(Cell(label, SYMBOLS[term], fit["estimate"], "estimate", 3))
        cells += interval(label, SYMBOLS[term], fit["low"], fit["high"], 3)
    first = comparison[comparison["term"] == "x"]
    notes = [
        _SYNTHETIC,
        "Each set is the projection of the identified set on one parameter, from exact probabilities, with M "
        "values of X. Design 3 flipped has the opposite sign on Xβ in its censoring equation.",
        f"The ML fit is the median over {len(first):,} samples of {first['n'].iloc[0]:,} "
        f"({first['estimate'].isna().sum()} failed), with a 95% interval from the median standard error.",
    ]
    return Table("Figure 1: marginal identified sets", cells, notes)


def statements(
    marginals: pd.DataFrame, comparison: pd.DataFrame, published: Published, claims: Mapping[str, float]
) -> Table:
    sets, cells = beta_sets(marginals), []
    point, rounding = claims["point_width"], claims["rounding"]
    widths = marginals.assign(width=marginals["ci_high"] - marginals["ci_low"])
    for design in "123":
        column, own = f"Design {design}", widths[widths["design"] == design]
        holds_truth = own["truth"].between(own["ci_low"] - rounding, own["ci_high"] + rounding).all()
        widest = own["width"].max()
        cells += [
            Cell("Upper bound for β", column, sets.loc[design, "ci_high"], "value"),
            Cell("Share censored", column, sets.loc[design, "censored"], "value", 3),
            claim(
                "The parameters are point-identified",
                column,
                widest < point,
                f"The widest set spans {widest:.4f}, and a point less than {point:g}.",
            ),
            claim("The set holds the true value", column, holds_truth, f"It may miss by {rounding:g}."),
        ]
    drawn = widths[widths["chords_outside"].notna() & (widths["term"] == "x")].sort_values("points")
    coarse, middle, fine = drawn["width"]
    fit = median_fit(comparison).join(marginals.groupby("term")["truth"].first())
    outside = drawn["chords_outside"].max()
    judged = {
        "The set for β shrinks mostly between the two smallest M": coarse - middle > middle - fine >= 0,
        "The median ML interval misses a true value": not fit["truth"].between(fit["low"], fit["high"]).all(),
    }
    cells += [claim(row, "Design 2", holds) for row, holds in judged.items()]
    chords = (
        f"Up to {outside:.1%} of sampled chords between boundary points have their middle outside the set."
    )
    cells.append(claim("The set is convex", "Design 2", outside == 0, f"{chords} None may."))
    findings = [_boundary_finding(sets, printed_boundary(published, "3"), point)]
    return Table("Statements about the identified sets", cells, [_SYNTHETIC, chords], findings)


def _boundary_finding(sets: pd.DataFrame, printed: float, point: float) -> str:
    ours = sets.loc["3", "ci_high"]
    lead = (
        f"In the paper's third simulation design, the largest coefficient that the data allow is {ours:.3f}"
    )
    if abs(ours - printed) <= point:
        return f"{lead}, as the paper says."
    return (
        f"{lead}, not the printed {printed:.3f}, so Table 1 checks its intervals at a value "
        f"{'outside' if printed > ours else 'inside'} the allowed range. Flipping a sign in the design gives "
        f"{sets.loc['3 flipped', 'ci_high']:.3f}."
    )
