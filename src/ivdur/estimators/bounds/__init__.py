"""Bounds on a mixed proportional hazard model whose censoring may depend on anything."""
