"""`ivdur.rpsftm`: the rank-preserving structural failure time model."""
