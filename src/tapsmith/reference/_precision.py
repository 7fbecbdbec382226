"""The precision that the definitions work in, and the one that they return."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

PI = np.arccos(np.longdouble(-1))


def extended(values: ArrayLike) -> NDArray[Any]:
    return np.asarray(values, np.clongdouble if np.iscomplexobj(values) else np.longdouble)


def precision_of(signal: ArrayLike) -> np.dtype[Any]:
    """Floats keep their precision, from float32 up, and integers get float64."""
    dtype = np.asarray(signal).dtype
    return np.result_type(dtype if dtype.kind in "fc" else np.float64, np.float32)


def rounded(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    with np.errstate(over="ignore"):
        result: NDArray[Any] = np.asarray(values).astype(dtype)[()]
    return result
