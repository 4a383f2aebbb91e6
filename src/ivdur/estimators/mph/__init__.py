"""`ivdur.mph`: the mixed proportional hazard model, by maximum likelihood."""
