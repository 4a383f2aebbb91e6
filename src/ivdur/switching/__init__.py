"""Trials in which people switch treatment: what `rpsftm` and `ipe` share."""
