"""The textbook's estimates of a filter's order. They are a starting point, not a design."""

import itertools
import math
from typing import TYPE_CHECKING

from tapsmith._catalogue import WindowLike, find

if TYPE_CHECKING:
    from tapsmith._spec import Spec

# The attenuation in dB, and the transition width (in units of Nyquist) times the order.
_TEXTBOOK = {
    "rectangular": (20.9, 1.84),
    "hann": (43.9, 6.22),
    "hamming": (54.5, 6.64),
    "blackman": (75.3, 11.12),
}


def kaiser_beta(attenuation_db: float) -> float:
    """Kaiser's fit of the β that gives a lowpass this attenuation."""
    if attenuation_db > 50:
        return 0.1102 * (attenuation_db - 8.7)
    if attenuation_db > 21:
        return 0.5842 * math.pow(attenuation_db - 21, 0.4) + 0.07886 * (attenuation_db - 21)
    return 0.0


def kaiser_order(attenuation_db: float, width: float) -> float:
    """Kaiser's fit of the order, not rounded, for a transition `width` in units of Nyquist."""
    return (attenuation_db - 7.95) / (2.285 * math.pi * width)


def estimate_order(spec: "Spec", window: WindowLike = "kaiser") -> int:
    """Estimate the order that a specification needs, by the textbook's formulas."""
    steps = [pair for pair in itertools.pairwise(spec.bands) if pair[0].gain != pair[1].gain]
    if not steps:
        return 0
    width = min(above.low - below.high for below, above in steps) / (spec.fs / 2)
    height = max(abs(above.gain - below.gain) for below, above in steps)
    levels = [-20 * math.log10(band.deviation / height) for band in spec.bands]
    if window == "equiripple":
        return max(0, math.ceil(((max(levels) + min(levels)) / 2 - 13) / (14.6 * width / 2)))
    name = find(window if isinstance(window, str) else window[0]).name
    if name == "kaiser":
        return max(0, math.ceil(kaiser_order(max(levels), width)))
    if name not in _TEXTBOOK or _TEXTBOOK[name][0] < max(levels):
        raise ValueError(f"the textbook has no {name} filter that reaches {max(levels):.1f} dB")
    return 2 * math.ceil(_TEXTBOOK[name][1] / width / 2)
