"""`ivdur.compare`: every estimator that suits one experiment, side by side."""
