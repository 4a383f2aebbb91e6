"""Pack work for a newly started process, so that it gives the same results there to the last bit."""

import io
from typing import Any

import cloudpickle
import numpy as np


def pack(work: object) -> bytes:
    """`pickle.loads` unpacks it."""
    file = io.BytesIO()
    _KeepingLayout(file).dump(work)
    return file.getvalue()


class _KeepingLayout(cloudpickle.Pickler):
    """Pickle closes the gaps in a slice of an array, and NumPy then adds its elements in another order."""

    def reducer_override(self, value: object) -> Any:
        if type(value) is np.ndarray and not value.flags.forc and not value.dtype.hasobject:
            return _laid_out, (value.copy(), value.strides, value.flags.writeable)
        return super().reducer_override(value)


def _laid_out(values: np.ndarray, strides: tuple[int, ...], writeable: bool) -> np.ndarray:
    reaches = [(length - 1) * stride for length, stride in zip(values.shape, strides, strict=True)]
    room = np.empty(sum(map(abs, reaches)) + values.itemsize, dtype=np.uint8)
    array = np.ndarray(values.shape, values.dtype, room, -sum(min(reach, 0) for reach in reaches), strides)
    array[...] = values
    array.flags.writeable = writeable
    return array
