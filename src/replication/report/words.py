"""What the report's verdicts and terms mean."""

# Each verdict's sign, and its rule.
MEANINGS = {
    "exact": (
        "=",
        "Ours is within one unit of the last printed decimal. A count or a statement is the same.",
    ),
    "within_noise": (
        "○",
        "The figure is simulated or bootstrapped, and the gap is within three of its standard errors.",
    ),
    "close": (
        "≈",
        "An estimate is within a tenth of its printed standard error, or a standard error is within 10%.",
    ),
    "calibrated": ("◇", "Ours agrees, but rests on constants that we fitted, so it confirms nothing."),
    "differs": ("≠", "None of these holds. The note gives the evidence, or says that the cause is unknown."),
    "other_sample": ("†", "We computed it, but on other records than the paper's, which we lack."),
    "not_run": ("∅", "The data are missing or confidential, or this scale leaves it out."),
}

TERMS = {
    "Hazard": "The rate at which people who are still unemployed leave unemployment. Its course over time is the "
    "baseline.",
    "Censored": "A spell whose end is not seen, for example because benefits ran out first.",
    "Recensoring": "Censoring some spells earlier, so that censoring does not depend on the treatment chosen.",
    "Heterogeneity": "Unobserved differences in people's hazards, written V. Mass points are its possible values.",
    "Compliers": "People who take the treatment if, and only if, it is offered. Always-takers and never-takers "
    "ignore the offer.",
    "ML": "Maximum likelihood that compares people by the treatment that they took.",
    "ITT": "Intention to treat, which compares people by the offer that they got.",
    "2SLR": "Bijwaard and Ridder's two-stage linear rank estimator.",
    "IVLR": "Bijwaard's instrumental variable linear rank estimator.",
    "AFT": "The accelerated failure time model, in which a treatment makes time pass faster or slower.",
    "WOF": "Woutersen's weighted objective function, which reweights a sample to resemble its compliers.",
    "Identified set": "All parameter values that would fit the data even in an unlimited sample.",
    "SIPP": "The US Survey of Income and Program Participation.",
    "JTPA": "The US experiment on training under the Job Training Partnership Act.",
    "Model-labelled": "Transcribed from the paper's text by a language model, as all printed values here are.",
}
