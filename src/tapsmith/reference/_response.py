"""Frequency responses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tapsmith.reference._precision import PI, extended, rounded


def _angles(freqs: ArrayLike, fs: float) -> NDArray[Any]:
    """In radians per sample. A delay of half a sample repeats only after twice the rate."""
    with np.errstate(invalid="ignore"):
        return extended(2 * PI * np.fmod(extended(freqs), 2 * extended(fs)) / fs)


def _transform(h: NDArray[Any], angles: NDArray[Any]) -> NDArray[Any]:
    """A polynomial in exp(-iw), whose coefficients are the taps."""
    return extended(np.polynomial.polynomial.polyval(np.exp(-1j * angles), np.moveaxis(h, -1, 0)))


def dtft(h: ArrayLike, freqs: ArrayLike, *, fs: float = 2.0) -> NDArray[np.complex128]:
    """Return the sum of ``h[n] * exp(-2j * pi * n * f / fs)`` over n.

    Parameters
    ----------
    h, freqs, fs
        As for `tapsmith.dtft`.

    Returns
    -------
    ndarray of complex128, shape (..., K)

    Examples
    --------
    >>> ts.reference.dtft([1, 2], [0.5]).round(12)
    array([1.-2.j])
    """
    return rounded(_transform(extended(h), _angles(freqs, fs)), np.complex128)


def amplitude(h: ArrayLike, freqs: ArrayLike, *, fs: float = 2.0) -> NDArray[np.float64]:
    """Return the response of linear-phase taps without their delay, and without a factor of 1j.

    Parameters
    ----------
    h, freqs, fs
        As for `tapsmith.amplitude`. The taps' symmetry is taken on trust.

    Returns
    -------
    ndarray of float64, shape (..., K)

    Examples
    --------
    >>> ts.reference.amplitude([1, 1, 1], [0, 0.5, 1]).round(12)
    array([ 3.,  1., -1.])
    """
    taps, angles = extended(h), _angles(freqs, fs)
    centred = _transform(taps, angles) * np.exp(0.5j * angles * (taps.shape[-1] - 1))
    # Symmetric taps leave only a real part, and antisymmetric ones only an imaginary part.
    return rounded(centred.real + centred.imag, np.float64)


def group_delay(h: ArrayLike, freqs: ArrayLike, *, fs: float = 2.0) -> NDArray[np.float64]:
    """Return minus the slope of the phase, in samples.

    Let ``M[k]`` be the transform of ``t**k * h``, with t counted from the centre. The delay beyond
    the centre is ``Re(M[1] / M[0])``. At a zero of order m, the first m of these vanish, and
    l'Hôpital's rule gives ``Re(M[m + 1] / M[m]) / (m + 1)``.

    Parameters
    ----------
    h, freqs, fs
        As for `tapsmith.group_delay`.

    Returns
    -------
    ndarray of float64, shape (..., K)

    Examples
    --------
    >>> ts.reference.group_delay([1, 1, 1, 1], [0, 0.5]).round(12)
    array([1.5, 1.5])
    """
    weighted, angles = extended(h), _angles(freqs, fs)
    numtaps = weighted.shape[-1]
    centre = (numtaps - 1) / 2
    moment = _transform(weighted, angles)
    delay, pending = np.full(moment.shape, centre), np.ones(moment.shape, bool)
    for order in range(numtaps):
        rounding = 8 * np.finfo(float).eps * abs(weighted).sum(axis=-1)
        vanishes = abs(moment) <= np.reshape(rounding, rounding.shape + (1,) * angles.ndim)
        weighted = weighted * (np.arange(numtaps) - centre)
        following = _transform(weighted, angles)
        with np.errstate(all="ignore"):
            limit = centre + (following / moment).real / (order + 1)
        delay = np.where(pending & ~vanishes, limit, delay)
        moment, pending = following, pending & vanishes
        if not pending.any():
            break
    return rounded(delay, np.float64)
