from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

def convolve(
    x: ArrayLike,
    h: ArrayLike,
    mode: int,
    axis: int,
    pad: int,
    method: int,
    out: NDArray[Any] | None,
    workers: int | None,
) -> NDArray[Any]: ...
def convolve_block(dtype: np.dtype[Any], length: int, numtaps: int, method: int) -> int: ...
def resample(
    x: ArrayLike,
    up: int,
    down: int,
    taps: ArrayLike,
    offset: int,
    length: int | None,
    axis: int,
    pad: int,
    out: NDArray[Any] | None,
    workers: int | None,
) -> NDArray[Any]: ...
def resample_taps(up: int, down: int) -> NDArray[np.float64] | None: ...
