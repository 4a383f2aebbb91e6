# 2SLR under baselines and heterogeneity that it is not told. The shapes are in src/replication/robustness/design.py.
# `general_n` is the sample size in the study of general spells, whose designs are in general_spells.py.
robustness:
  design: {effect: 0.5, beta: 0.7, censor_time: 1.4}
  scales:
    smoke: {n: 1000, general_n: 1000, replications: 2}
    standard: {n: 10000, general_n: 4000, replications: 4}
    paper: {n: 10000, general_n: 4000, replications: 500}
