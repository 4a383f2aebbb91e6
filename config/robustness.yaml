# 2SLR under baselines and heterogeneity that it is not told. The shapes are in src/replication/robustness/design.py.
robustness:
  design: {effect: 0.5, beta: 0.7, censor_time: 1.4}
  scales:
    smoke: {n: 1000, replications: 2}
    standard: {n: 10000, replications: 4}
    paper: {n: 10000, replications: 500}
