"""Designs of a given length. Each returns its taps as an array."""

from tapsmith.taps._bands import bandpass, bandstop, highpass, lowpass

__all__ = ["bandpass", "bandstop", "highpass", "lowpass"]
