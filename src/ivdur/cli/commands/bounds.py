from ivdur.cli.command import Command
from ivdur.cli.flags import ColumnList, Flag, number, numbers, or_word, whole, wholes


def _limits(text: str) -> dict[str, tuple[float, float]]:
    box = {}
    for part in text.split(","):
        term, _, limits = part.rpartition("=")
        try:
            low, high = map(float, limits.split(":"))
        except ValueError:
            term = ""
        if not term.strip() or term.strip() in box:
            raise ValueError("TERM=LOW:HIGH once for each term, such as variance=0:2,shape=0.5:3")
        box[term.strip()] = (low, high)
    return box


COMMAND = Command(
    name="bounds",
    function="bounds",
    help="""Bounds on a hazard model under endogenous censoring (Szydłowski).

    Censoring may depend on unobserved heterogeneity in any way. The coefficients are then only partly
    identified, so each gets a confidence interval and no point estimate. An empty set rejects the model.
    """,
    example="ivdur bounds example.csv --duration weeks --censor-time 52 --covariates age,female "
    "--target female --bins 3,2 --grid 5,10,20,30,40",
    flags={
        "target": Flag(
            "TERM,...",
            "The covariates to bound, or shape or variance. Without it: each covariate.",
            ColumnList,
        ),
        "bins": Flag(
            "N|N1,N2,...",
            "Quantile groups, for all covariates or for each. Two become a dummy. Without it: 4, and a "
            "covariate with up to 12 values stays as it is.",
            wholes,
        ),
        "bin_value": Flag("mean|min|max", "What stands for a group."),
        "grid": Flag(
            "T1,T2,...",
            "Durations at which the inequalities are imposed. Without it: ten quantiles of the exits.",
            numbers,
        ),
        "baseline": Flag("weibull|step", "The baseline hazard. Without it: weibull, or with --knots step."),
        "knots": Flag(
            "T1,T2,...|each",
            "Break points of the step hazard. Without it, or with each: the points of the grid.",
            or_word(numbers, "each"),
        ),
        "intercept": Flag(None, "Fix the Weibull model's intercept at zero."),
        "box": Flag("TERM=LOW:HIGH,...", "Limits on parameters, such as variance=0:2.", _limits),
        "c_dependence": Flag(
            "C|calibrated",
            "The most that the latent duration may change the probability of an observed exit.",
            or_word(number, "calibrated"),
        ),
        "c_condition": Flag("full|exits", "With exits, c restricts only the exits up to each grid point."),
        "c_grid": Flag("C1,C2,...", "Also give the intervals at these c. --plot then draws them.", numbers),
        "compare": Flag(None, "Skip the Weibull-gamma fit under independent censoring."),
        "grouped": Flag(
            "midpoint|spread", "Durations count completed periods. The bounds are exact under both."
        ),
        "interval": Flag(
            "KIND", "calibrated, projection (plain, and longer) or identified (no sampling error)."
        ),
        "bootstrap": Flag("N", "Bootstrap draws; 999 without it.", whole),
        "kappa": Flag(
            "NUMBER", "Ignore inequalities slack by more standard errors; sqrt(log n) without it.", number
        ),
        "rho": Flag("NUMBER", "Half-width of the local box in the calibration.", number),
        "cell_shares": Flag(
            "P1,P2,...", "Known probabilities of the cells. Without it they are estimated.", numbers
        ),
        "starts": Flag("N", "Starting points of the search for each end.", whole),
    },
)
