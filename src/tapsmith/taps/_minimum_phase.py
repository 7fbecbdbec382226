"""Minimum-phase filters from a magnitude response, by way of the cepstrum."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tapsmith._checks import as_flag, as_integer, as_real_taps
from tapsmith._core.runtime import MAX_TAPS

_POINTS_PER_ZERO = 200  # zeros on the unit circle make the cepstrum decay slowly


def fft_length(numtaps: int, n_fft: Any, least_default: int = 2) -> int:
    if n_fft is not None:
        return as_integer("n_fft", n_fft, max(numtaps, 2), MAX_TAPS)
    wanted = max(_POINTS_PER_ZERO * (numtaps - 1), least_default)
    if wanted > MAX_TAPS:
        raise ValueError(
            f"h may have at most {MAX_TAPS // _POINTS_PER_ZERO} taps unless n_fft is given, "
            f"got {numtaps}"
        )
    return 1 << (wanted - 1).bit_length()


def magnitude_response(taps: NDArray[np.float64], n_fft: int) -> NDArray[np.float64]:
    if not taps.any():
        raise ValueError("h must have a tap that is not zero, got all zeros")
    magnitude: NDArray[np.float64] = np.abs(np.fft.rfft(taps, n_fft))
    return magnitude


def from_magnitude(
    magnitude: NDArray[np.float64], n_fft: int, numtaps: int, drop_middle: bool = False
) -> NDArray[np.float64]:
    """The minimum-phase taps with a positive `magnitude`, given on the grid of a real FFT."""
    cepstrum = np.fft.irfft(np.log(magnitude), n_fft)
    middle = cepstrum[n_fft // 2]
    # Minimum phase means a causal cepstrum, so fold its second half onto the first.
    cepstrum[1 : (n_fft + 1) // 2] *= 2
    cepstrum[n_fft // 2 + 1 :] = 0
    if drop_middle:  # SciPy's homomorphic method counts this small term once too few
        cepstrum[n_fft // 2] -= middle
    spectrum = np.fft.rfft(cepstrum)
    return np.fft.irfft(np.exp(spectrum, out=spectrum), n_fft)[:numtaps].copy()


def minimum_phase(
    h: ArrayLike, *, half: bool = False, n_fft: int | None = None
) -> NDArray[np.float64]:
    """Convert a filter to the one with the same magnitude response and the least delay.

    Parameters
    ----------
    h : array_like
        Real taps, of any phase.
    half : bool
        Give half as many taps, with the square root of the magnitude and so half the decibels.
        This is exact only if `h` is symmetric and its amplitude is nowhere negative.
    n_fft : int, optional
        The number of frequencies to work on. Zeros on the unit circle, as in a stopband, leave an
        error that falls as ``1 / n_fft``. The default is at least 200 for each tap, and 65536.

    Returns
    -------
    ndarray
        ``len(h)`` taps, or ``(len(h) + 1) // 2`` with `half`.

    Examples
    --------
    >>> ts.taps.minimum_phase([1, 2])
    array([2., 1.])
    >>> h = ts.taps.minimum_phase(ts.taps.lowpass(101, 0.3))
    >>> print(ts.group_delay(h, 0.1).round())
    5.0
    """
    taps, half = as_real_taps("h", h), as_flag("half", half)
    n_fft = fft_length(taps.size, n_fft, 65536)
    magnitude = magnitude_response(taps, n_fft)
    magnitude = np.maximum(magnitude, magnitude.max() * np.finfo(float).eps)
    if half:
        magnitude = np.sqrt(magnitude)
    # A zero right on the grid has no logarithm. Its neighbour over 2π takes its place, because
    # the product of |1 - z| over the other n-th roots of unity is n.
    around = np.pad(magnitude, 1, "reflect")
    neighbour = np.minimum(around[:-2], around[2:])
    magnitude = np.where(magnitude < 1e-2 * neighbour, neighbour / math.tau, magnitude)
    return from_magnitude(magnitude, n_fft, (taps.size + 1) // 2 if half else taps.size)
