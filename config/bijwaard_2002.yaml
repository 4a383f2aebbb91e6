bijwaard_2002:
  illinois:
    covariates: [AGE, LNBPE, BLACK, MALE, LNBEN]
    # The knots behind the paper's columns.
    baselines:
      AFT: []
      (2): [2, 4, 10, 25]
      (3): [2, 4, 6, 10, 25]
    # The tables break the effect at 10, and equation (49) at 11. The score tests cover both.
    effect_knot: 10
    other_effect_knot: 11
    series_order: 3

  # Our own sampling experiment. The paper has none.
  design:
    n: 2000
    censor_time: 26
    knot: 6
    baseline: [0.12, 0.06]
    beta: 1.0
    mass_points: [0.4, 1.6]
    take_up: {control: [0.3, 0.05], offered: [0.95, 0.55]}
  cases:
    positive: {effect: 0.5, latest_start: 0}
    negative: {effect: -0.5, latest_start: 0}
    switching: {effect: 0.5, latest_start: 10}

  # How the statements in the text are judged.
  claims:
    test_size: 0.05
    # The least share of cases for "mostly" and for "almost always".
    mostly: 0.5
    almost_always: 0.75
    # Two estimates are "about equal" within this many standard errors.
    about_equal: 1

  # `replications` are by estimator; `series_orders` are those beside the one above.
  scales:
    smoke:
      replications: {instrument: 5, received: 5, one_step: 2}
      bootstrap: 5
      series_orders: [0]
    standard:
      replications: {instrument: 500, received: 100, one_step: 0}
      bootstrap: 99
      series_orders: [0, 2, 4]
    paper:
      replications: {instrument: 2000, received: 2000, one_step: 500}
      bootstrap: 999
      series_orders: [0, 1, 2, 4, 5, 6]
