from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

def fill(
    kind: int, parameters: ArrayLike, length: int, periodic: bool, single: bool, workers: int | None
) -> NDArray[Any]: ...
def windowed_taps(
    numtaps: int,
    cutoffs: ArrayLike,
    gains: ArrayLike,
    fs: float,
    kind: int,
    parameters: ArrayLike,
    scale: bool,
) -> NDArray[np.float64]: ...
