"""The modified Bessel function I0."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tapsmith.reference._precision import PI, extended, precision_of, rounded

# At this argument, and with these many terms, both series are good to 1e-22.
_CROSSOVER, _POWER_TERMS, _ASYMPTOTIC_TERMS = 30, 64, 32


def i0e(x: ArrayLike) -> NDArray[Any]:
    """Return ``exp(-abs(x)) * i0(x)``.

    Parameters
    ----------
    x : array_like
        Real values.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> ts.reference.i0e([0, 1000]).round(6)
    array([1.      , 0.012617])
    """
    size = abs(extended(x))
    small, large = np.minimum(size, _CROSSOVER), np.maximum(size, _CROSSOVER)
    power = asymptotic = np.ones_like(size)
    for k in range(_POWER_TERMS, 0, -1):  # the sum of ((x / 2)^k / k!)^2
        power = 1 + power * (small / (2 * k)) ** 2
    for k in range(_ASYMPTOTIC_TERMS, 0, -1):  # the sum of ((2k - 1)!!)^2 / (k! (8x)^k)
        asymptotic = 1 + asymptotic * (2 * k - 1) ** 2 / (8 * k) / large
    scaled = np.where(
        size < _CROSSOVER, power * np.exp(-small), asymptotic / np.sqrt(2 * PI) / np.sqrt(large)
    )
    return rounded(scaled, precision_of(x))


def i0(x: ArrayLike) -> NDArray[Any]:
    """Return I0(x), the sum of ``((x / 2)**k / k!)**2`` over k from 0.

    Parameters
    ----------
    x : array_like
        Real values.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> ts.reference.i0([0, 1, 3]).round(4)
    array([1.    , 1.2661, 4.8808])
    """
    size = abs(extended(x))
    with np.errstate(over="ignore", invalid="ignore"):
        root = np.exp(size / 2)  # exp(x) overflows before I0(x) does
        return rounded(np.where(np.isinf(size), size, root * i0e(size) * root), precision_of(x))
