woutersen_2007:
  pennsylvania:
    # The arms whose bonus can be earned for 12 weeks, pooled against the control group.
    arms: [2, 4, 5, 6]
    knots: [6, 12, 18]
    # Where the effect changes in the two specifications of section 4.4.
    effect_knots:
      table_1: [12]
      table_2: [6, 12]
    starts: 12

  illinois:
    covariates: [AGE, LNBPE, BLACK, MALE, LNBEN]
    window: 11

  # The comparison of estimators takes its design from bijwaard_ridder_1998.
  starts: 2
  # The experiment on every objective. With 39 draws, a 95% interval runs from the least to the greatest.
  objectives: {n: 2000, draws: 39}

  # How the statements in the text are judged.
  claims:
    test_size: 0.05
    # "Most" is more than this share, and two estimators are "equal" within this distance.
    most: 0.5
    equal_within: 1.0e-10

  # With `objective_replications: 0`, that experiment is left out.
  scales:
    smoke: {replications: 3, objective_replications: 2, bootstrap: 19}
    standard: {replications: 200, objective_replications: 0, bootstrap: 399}
    paper: {replications: 500, objective_replications: 500, bootstrap: 999}
