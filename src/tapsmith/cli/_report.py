"""Describing taps in words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import tapsmith as ts


def linear_phase_delay(taps: NDArray[Any]) -> float | None:
    """None if the phase is not linear. Zeros that pad either end do not count against it."""
    used = np.flatnonzero(taps)
    first, last = (used[0], used[-1]) if used.size else (0, taps.size - 1)
    try:
        ts.amplitude(taps[first : last + 1], [0.0])
    except ValueError:
        return None
    return float(first + last) / 2


def accumulator(fixed: ts.Quantized) -> str:
    width = fixed.accumulator_bits()
    return f"With {fixed.bits}-bit input, an accumulator of {width} bits cannot overflow."
