"""How the papers are cited, and what each asks."""

CITATIONS = {
    "bijwaard_ridder_1998": "Bijwaard and Ridder (1998)",
    "bijwaard_2002": "Bijwaard (2002)",
    "woutersen_2007": "Woutersen (2007)",
    "szydlowski_2019": "Szydłowski (2019)",
    "frolich_lechner_2010": "Frölich and Lechner (2010)",
}

TITLES = {
    "bijwaard_ridder_1998": "Correcting for Selective Compliance in a Re-employment Bonus Experiment",
    "bijwaard_2002": "Instrumental Variable Estimation for Duration Data: A reappraisal of the Illinois "
    "Reemployment Bonus Experiment",
    "woutersen_2007": "Instrumental Variable Estimation with Discrete Endogenous Regressors",
    "szydlowski_2019": "Endogenous Censoring in the Mixed Proportional Hazard Model with an Application to "
    "Optimal Unemployment Insurance",
    "frolich_lechner_2010": "Combining Matching and Nonparametric IV Estimation: Theory and an Application to the "
    "Evaluation of Active Labour Market Policies",
}

SUBJECTS = {
    "bijwaard_ridder_1998": "Did the re-employment bonuses of an experiment in Illinois shorten unemployment, given "
    "that many people refused the offer?",
    "bijwaard_2002": "What do the same bonuses do if all of the model's parameters are estimated at once?",
    "woutersen_2007": "Can an ordinary estimator be reweighted so that it allows for refusals? The example is a "
    "bonus experiment in Pennsylvania.",
    "szydlowski_2019": "How much do higher benefits lengthen unemployment, if those who drop out of a survey differ "
    "from those who stay?",
    "frolich_lechner_2010": "What do Swiss labour market programmes do for people who join only where places are "
    "plentiful, and for those who always or never join?",
}
