bijwaard_ridder_1998:
  illinois:
    covariates: [AGE, LNBPE, BLACK, MALE, LNBEN]
    window: 11
    heterogeneity_starts: 6
    quantiles:
      earnings: [0.25, 0.75]
      exhaustion: [0.5, 0.75]

  # The sampling experiments of section 3.
  design:
    n: 8000
    censor_time: 26
    window: 11
    knots: [4, 11, 24]
    baseline: [0.09072, 0.06721, 0.06721, 0.1003]
    mass_points: [0.25, 2.5, 5.5]
    mass_shares: [0.8, 0.1, 0.1]
    x_variance: 8
    beta: 0.2
    effect: 0.25
    compliance: 0.65
    correlations: [0.7, -0.4]
  starts: 2
  batch_size: 50
  selection_weights: [0.5, 0.75, 1.0, 1.25]

  # How the statements in the text are judged.
  claims:
    test_size: 0.05
    # "The relative bias of 2SLR is below 7%".
    relative_bias: 0.07
    # An effect "falls" if it drops by more than this, which is the paper's last printed decimal.
    smallest_fall: 0.0001

  # `coverage` is the number of 2SLR replications behind the coverage table, those of Table 3.1 included.
  scales:
    smoke: {replications: 6, coverage: 6, selection_replications: 2, bootstrap: 19}
    standard: {replications: 100, coverage: 100, selection_replications: 10, bootstrap: 999}
    paper: {replications: 100, coverage: 1000, selection_replications: 100, bootstrap: 999}
