"""The classic windows, as functions of t, which runs from -1 to 1."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from tapsmith.reference._precision import PI, extended, rounded
from tapsmith.reference._special import i0e

# Whole weights and their divisor, so that what cancels on paper cancels here.
_COSINE_SUMS = {
    "rectangular": ([1], 1),
    "hann": ([1, 1], 2),
    "hamming": ([54, 46], 100),
    "hamming_exact": ([25, 21], 46),
    "blackman": ([42, 50, 8], 100),
    "blackmanharris": ([35875, 48829, 14128, 1168], 10**5),
    "nuttall": ([3635819, 4891775, 1365995, 106411], 10**7),
    "flattop": ([215578950, 416631580, 277263158, 83578947, 6947368], 10**9),
}


def _cosine_sum(t: NDArray[Any], weights: Any) -> Any:
    weights = extended(weights)
    return weights @ np.cos(PI * np.outer(np.arange(weights.shape[-1]), abs(t)))


def _kaiser(t: NDArray[Any], beta: Any) -> Any:
    """I0(beta sqrt(1 - t^2)) / I0(beta), with the two exponentials taken out and joined."""
    beta = abs(extended(beta))[..., np.newaxis]
    argument = beta * np.sqrt((1 - t) * (1 + t))
    return i0e(argument) / i0e(beta) * np.exp(argument - beta)


def _points(t: NDArray[Any], name: str, *parameters: Any) -> Any:
    if name in _COSINE_SUMS:
        weights, divisor = _COSINE_SUMS[name]
        return _cosine_sum(t, weights) / divisor
    if name == "bartlett":
        return 1 - abs(t)
    if name == "cosine_sum":
        return _cosine_sum(t, *parameters)
    if name == "kaiser":
        return _kaiser(t, *parameters)
    known = ", ".join([*_COSINE_SUMS, "bartlett", "cosine_sum", "kaiser"])
    raise ValueError(f"there is no reference for the window {name!r}; it has {known}")


def window(
    window: str | tuple[Any, ...], n: int, *, periodic: bool = False, dtype: DTypeLike = np.float64
) -> NDArray[Any]:
    """Return the samples of a Bartlett or Kaiser window, or of a sum of cosines.

    Parameters
    ----------
    window, n, periodic, dtype
        As for `tapsmith.window`, but without the aliases of a name.

    Returns
    -------
    ndarray, shape (..., n)

    Examples
    --------
    >>> ts.reference.window("blackman", 5)
    array([0.  , 0.34, 1.  , 0.34, 0.  ])
    """
    name, *parameters = (window,) if isinstance(window, str) else window
    order = n if periodic else n - 1
    t = extended(2 * np.arange(n) - order) / max(order, 1)
    points = _points(t, name.lower(), *parameters)
    return rounded(np.ones_like(points) if n == 1 else points, dtype)
