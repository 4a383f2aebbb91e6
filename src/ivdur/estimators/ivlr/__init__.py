"""Bijwaard's instrumental variable linear rank estimator. Equation numbers are those of his 2002 paper."""
