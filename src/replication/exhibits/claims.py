"""Cells for what a paper states in words. Each says by what rule, and at what threshold, it was judged."""

from statistics import NormalDist

from replication.exhibits.table import Cell


def claim(row: str, column: str, holds: object, rule: str = "") -> Cell:
    return Cell(row, column, float(bool(holds)), "claim", note=rule)


def critical_z(size: float) -> float:
    return NormalDist().inv_cdf(1 - size / 2)


def t_test_note(t: float, size: float) -> str:
    return f"t = {t:.2f}, against ±{critical_z(size):.2f} for a test at {percent(size)}."


def percent(share: float) -> str:
    return f"{100 * share:g}%"
