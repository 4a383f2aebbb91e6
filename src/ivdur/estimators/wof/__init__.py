"""Complier weights, and the objective functions to which they apply."""
