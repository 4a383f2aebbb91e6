"""Sampling error: the bootstrap, sandwich variances, inverted tests and the instrument's strength."""
