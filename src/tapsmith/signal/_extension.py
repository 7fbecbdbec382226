"""Copies of a signal with samples added beyond both ends."""

from typing import Any

import numpy as np

from tapsmith._filtering import Pad
from tapsmith.signal._arguments import Array, DType

# SciPy's names for the pads that the kernels apply without a copy.
NATIVE_PADS: dict[str, Pad] = {
    "edge": "edge",
    "reflect": "reflect",
    "antireflect": "odd",
    "wrap": "wrap",
}
MODES = ("constant", "symmetric", "antisymmetric", "smooth", "line", *NATIVE_PADS)


def _mirror_images(x: Array, count: int, negate: bool) -> tuple[Array, Array]:
    """Reflections that repeat the end sample."""
    length, backwards = x.shape[-1], x[..., ::-1]
    if count <= length:
        before, after = backwards[..., length - count :], backwards[..., :count]
        return (-before, -after) if negate else (before, after)
    period = np.concatenate((x, -backwards if negate else backwards), axis=-1)
    steps = np.arange(count)
    return period.take(steps - count, -1, mode="wrap"), period.take(steps + length, -1, mode="wrap")


def _ends(x: Array, count: int, mode: str) -> tuple[Array, Array]:
    """The `count` samples before and after `x`. The two reflections must be shorter than it."""
    if mode in ("symmetric", "antisymmetric"):
        return _mirror_images(x, count, mode == "antisymmetric")
    first, last, length = x[..., :1], x[..., -1:], x.shape[-1]
    if mode == "edge" or length == 1:
        return first, last
    if mode in ("reflect", "antireflect"):
        before, after = x[..., count:0:-1], x[..., -2 : -count - 2 : -1]
        return (before, after) if mode == "reflect" else (2 * first - before, 2 * last - after)
    steps = np.arange(1.0, count + 1)
    if mode == "line":
        rise = (last - first) * (steps / (length - 1))
        return first - rise[..., ::-1], last + rise
    return first + (first - x[..., 1:2]) * steps[::-1], last + (last - x[..., -2:-1]) * steps


def extended(x: Array, count: int, mode: str, cval: Any, dtype: DType) -> Array:
    """`x` as `dtype`, with `count` more samples at both ends of its last axis."""
    length = x.shape[-1]
    result = np.empty((*x.shape[:-1], length + 2 * count), dtype)
    middle = result[..., count : count + length]
    middle[...] = x
    before, after = (cval, cval) if mode == "constant" else _ends(middle, count, mode)
    result[..., :count], result[..., count + length :] = before, after
    return result
