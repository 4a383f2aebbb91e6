"""Potential outcomes of compliers, always-takers and never-takers (Frölich and Lechner 2010)."""
