"""`ivdur.two_stage_rank`: the two-stage linear rank estimator."""
