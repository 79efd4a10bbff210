"""Names for the kinds of array in use."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def frozen(values: ArrayLike) -> Floats:
    """A read-only float array. A writable input is copied, so its owner cannot change ours."""
    array = np.asarray(values, dtype=np.float64)
    if array.flags.writeable:
        array = array.copy()
        array.flags.writeable = False
    return array


def largest(values: Floats) -> float:
    """The greatest magnitude, passing over NaN, and with no copy of the array."""
    low, high = (end.reduce(values, axis=None, initial=0.0) for end in (np.fmin, np.fmax))
    return float(max(-low, high))
