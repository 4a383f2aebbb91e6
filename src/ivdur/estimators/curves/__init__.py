"""`ivdur.curves`: the compliers' distribution of the duration, with no model for the hazard."""
