szydlowski_2019:
  # Sections 2.2 and 4. Censoring: α log C = constant + covariate · Xβ + frailty · log V.
  model:
    shape: 1.5
    beta: -0.5
    grid: [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5]
  designs:
    "1": {constant: 1.3, covariate: -1, frailty: false}
    "2": {constant: 2.5, covariate: 0, frailty: true}
    "3": {constant: 2.5, covariate: -1, frailty: true}
  # Values of X in the simulations, and in Figure 1.
  points: 10
  figure_points: [2, 10, 60]
  sizes: [4000, 8000]
  # The paper's κ: inequalities are kept down to t = -√(n / (κ log n)).
  kappas: [0.5, 1, 1.5]
  levels: [0.9, 0.95]
  starts: 1

  sipp:
    censor_time: 50
    level: 0.9
    kappa: 0.5
    starts: 8
    # A grid is first:step:last, as in Table 8.
    grid: "5:5:50"
    other_grids: ["2:2:48", "2:4:50", "1:5:46", "1:4:49", "1:2:49"]
    # Quantile groups by covariate.
    bins:
      short: {log_benefit: 6, log_wage: 2, unemployment: 3}
      long: {log_benefit: 4, log_wage: 2, unemployment: 2, age: 2, married: 2}
    # The columns of Table 3. `c_share` multiplies the calibrated c.
    columns:
      "1": {bins: long, baseline: weibull}
      "2": {bins: short, baseline: weibull}
      "3": {bins: long, baseline: weibull, c_share: 1}
      "4": {bins: short, baseline: weibull, c_share: 1}
      "5": {bins: short, baseline: step}
      "6": {bins: short, baseline: step, c_share: 1}
      "7": {bins: short, baseline: step, c_share: 0.5}
    variance_limits: [1, 5]
    c_grid: [0.05, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3]

  # The paper does not print K1, K2 and K3 of equation (5), so they are calibrated. K3 gives the
  # `liquidity_share` at Chetty's `benefit_elasticity`, and K1 gives the `gain` there, in percent of GDP,
  # which is the middle of the interval in footnote 18. K2 is recalled from Chetty (2008) and unchecked.
  welfare:
    severance_effect: -0.233
    benefit_elasticity: -0.527
    liquidity_share: 0.6
    gain: 0.23
    k2: 0.946

  # How the statements in the text are judged.
  claims:
    # A set counts as a point below this width, and holds a value to within `rounding`.
    point_width: 0.001
    rounding: 0.000001
    # Coverage counts as nominal down to this many Monte Carlo errors below the level.
    noise_errors: 3
    # "At most 5% of the sets hold zero".
    share_with_zero: 0.05

  # `variants`, `known_shares` and `comparisons` are the replications behind the variants of Table 1, the
  # variant with P(X = x) known, and the ML fit in Figure 1. `robustness` adds Tables 7 and 8.
  scales:
    smoke:
      {replications: 4, bootstrap: 40, variants: 2, known_shares: 2, comparisons: 4, robustness: false}
    standard:
      {replications: 200, bootstrap: 500, variants: 100, known_shares: 20, comparisons: 200, robustness: false}
    paper:
      {replications: 2000, bootstrap: 500, variants: 500, known_shares: 500, comparisons: 1000, robustness: true}
