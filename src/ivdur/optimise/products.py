"""Products of a few long rows, for kernels. At these sizes BLAS spends most of its time on packing them."""

import numpy as np

from ivdur.arrays import Floats
from ivdur.kernels import summing_kernel


@summing_kernel
def add_products(total: Floats, left: Floats, right: Floats, starts: tuple[int, int], count: int) -> None:
    """Add left @ right.T, over `count` columns of each from its own start."""
    first, second, rows = np.uint64(starts[0]), np.uint64(starts[1]), len(right)
    for j in range(len(left)):
        # Four rows at a time share the loads of the left one. Past the last, it stands in.
        for m in range(0, rows, 4):
            p, q, r = min(m + 1, rows - 1), min(m + 2, rows - 1), min(m + 3, rows - 1)
            a = b = c = d = 0.0
            for i in range(np.uint64(count)):
                value, at = left[j, first + i], second + i
                a += value * right[m, at]
                b += value * right[p, at]
                c += value * right[q, at]
                d += value * right[r, at]
            for offset, part in enumerate((a, b, c, d)):
                if m + offset < rows:
                    total[j, m + offset] += part


@summing_kernel
def add_weighted_products(total: Floats, rows: Floats, weights: Floats) -> None:
    """Add (rows * weights) @ rows.T."""
    for j in range(len(rows)):
        for m in range(j + 1):
            part = 0.0
            for i in range(len(weights)):
                part += weights[i] * rows[j, i] * rows[m, i]
            total[j, m] += part
            total[m, j] += part if m < j else 0.0
