"""Searches that know no duration model: Newton, Nelder-Mead, roots and linear programs."""
