# 2SLR under baselines and heterogeneity that it is not told. The shapes are in src/replication/robustness/design.py.
robustness:
  design: {n: 10000, effect: 0.5, beta: 0.7, censor_time: 1.4}
  batch_size: 10
  scales:
    smoke: {replications: 1}
    standard: {replications: 4}
    paper: {replications: 500}
