"""`ivdur.ipe`: iterative parameter estimation."""
