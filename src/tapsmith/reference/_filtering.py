"""Convolution and rate changes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tapsmith.reference._precision import extended, precision_of, rounded
from tapsmith.reference.taps import lowpass

_PADS: dict[str, dict[str, Any]] = {
    "zeros": {"mode": "constant"},
    "edge": {"mode": "edge"},
    "reflect": {"mode": "reflect"},
    "odd": {"mode": "reflect", "reflect_type": "odd"},
    "wrap": {"mode": "wrap"},
}


def _padded(x: NDArray[Any], width: int, pad: str) -> Any:
    return np.pad(x, width, **_PADS[pad])


def _by_parts(product: Callable[[Any, Any], Any], x: NDArray[Any], h: NDArray[Any]) -> Any:
    """A product of real operands, for complex ones. A real one gets no imaginary part of zero,
    since zero times infinity is NaN."""
    if not (np.iscomplexobj(x) or np.iscomplexobj(h)):
        return product(x, h)
    y = np.array(product(x.real, h.real), np.clongdouble)
    if np.iscomplexobj(x):
        y.imag += product(x.imag, h.real)
    if np.iscomplexobj(h):
        y.imag += product(x.real, h.imag)
    if np.iscomplexobj(x) and np.iscomplexobj(h):
        y.real -= product(x.imag, h.imag)
    return y


def convolve(
    x: ArrayLike, h: ArrayLike, mode: str = "full", *, axis: int = -1, pad: str = "zeros"
) -> NDArray[Any]:
    """Return ``y[j] = sum(h[k] * x[j - k])`` over k.

    Parameters
    ----------
    x, h, mode, axis, pad
        As for `tapsmith.convolve`.

    Returns
    -------
    ndarray
        In the signal's precision, which here may also be `numpy.longdouble`.

    Examples
    --------
    >>> ts.reference.convolve([1, 2, 3], [1, 1], pad="wrap")
    array([4, 3, 5, 4])
    """
    signal, taps = np.moveaxis(np.asarray(x), axis, -1), np.asarray(h)
    n, order = signal.shape[-1], taps.shape[-1] - 1
    first, length = {
        "full": (0, n + order if n else 0),
        "same": (order // 2, n),
        "valid": (order, max(n - order, 0)),
        "causal": (0, n),
    }[mode]
    if signal.dtype.kind in "biu" and taps.dtype.kind in "biu":
        dtype = np.dtype(np.int64)
        signal, taps = 1 * signal.astype(object), 1 * taps.astype(object)  # Python's exact integers
    else:
        dtype = np.result_type(precision_of(signal), np.complex64 if taps.dtype.kind == "c" else 0)
        signal, taps = extended(signal), extended(taps)

    def full(row: NDArray[Any], kernel: NDArray[Any]) -> Any:
        if pad == "zeros":  # left out of the sums, so that an infinite tap does not meet them
            return np.convolve(row, kernel)
        return np.convolve(_padded(row, order, pad), kernel, "valid")

    channels = np.broadcast_shapes(signal.shape[:-1], taps.shape[:-1])
    signal, taps = (np.broadcast_to(a, channels + a.shape[-1:]) for a in (signal, taps))
    y = np.zeros((*channels, length), np.result_type(signal, taps))
    with np.errstate(all="ignore"):
        for channel in np.ndindex(channels) if length else ():
            y[channel] = _by_parts(full, signal[channel], taps[channel])[first : first + length]
    return np.moveaxis(rounded(y, dtype), -1, axis)


def _default_lowpass(up: int, down: int) -> NDArray[Any]:
    """A Kaiser design whose transition is the last tenth of the narrower band."""
    if up == down:
        return np.ones(1)
    factor = max(up, down)
    taps = lowpass(136 * factor + 1, 0.95 / factor, window=("kaiser", 10.45))
    for phase in range(up):  # the same gain for each, so that a constant stays constant
        taps[phase::up] /= up * math.fsum(taps[phase::up])
    return taps


def resample(
    x: ArrayLike,
    up: int,
    down: int,
    *,
    taps: ArrayLike | None = None,
    axis: int = -1,
    pad: str = "zeros",
) -> NDArray[Any]:
    """Return ``y[j] = up * sum(x[i] * taps[j * down + delay - i * up])`` over i.

    The ratio is first reduced to its lowest terms, and the delay is ``(len(taps) - 1) // 2``.

    Parameters
    ----------
    x, up, down, taps, axis, pad
        As for `tapsmith.resample`.

    Returns
    -------
    ndarray
        In the signal's precision, which here may also be `numpy.longdouble`.

    Examples
    --------
    >>> ts.reference.resample([0, 2, 4], 2, 1, taps=[0.25, 0.5, 0.25])
    array([0., 1., 2., 3., 4., 2.])
    """
    up, down = up // math.gcd(up, down), down // math.gcd(up, down)
    h = up * extended(_default_lowpass(up, down) if taps is None else taps)
    signal = np.moveaxis(extended(x), axis, -1)
    length, margin = -(-signal.shape[-1] * up // down), len(h) // up + 1

    def resample_row(row: NDArray[Any], kernel: NDArray[Any]) -> Any:
        row, outputs = _padded(row, margin, pad), []
        for j in range(length):
            newest, phase = divmod(j * down + (len(kernel) - 1) // 2, up)
            meeting = kernel[phase::up]  # the taps that meet samples, and not the zeros between
            outputs.append(meeting @ row[margin + newest :: -1][: len(meeting)])
        return outputs

    y = np.zeros((*signal.shape[:-1], length), signal.dtype)
    with np.errstate(all="ignore"):
        for channel in np.ndindex(signal.shape[:-1]) if length else ():
            y[channel] = _by_parts(resample_row, signal[channel], h)
    return np.moveaxis(rounded(y, precision_of(x)), -1, axis)
