"""Rate changes."""

from functools import partial

import numpy as np
import pytest
import scipy.signal
import soxr
from report import Target
from timing import assert_close
from workloads import SAMPLES, SHAPES, aligned_zeros, noise, taps

import tapsmith as ts

RATIOS = ((1, 2), (1, 8), (4, 1), (160, 147))
# Taps for each sample at the lower rate: SciPy's default filter, and ours.
SPANS = (20, ts.Resampler(1, 2).taps.size // 2)


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize(("up", "down"), RATIOS)
@pytest.mark.parametrize("dtype", ["float32", "float64", "complex64"])
@pytest.mark.parametrize("shape", SHAPES)
def test_against_ipp(race, ipp, shape, dtype, up, down, span):
    periods = SAMPLES // max(up, down)
    x, h = noise(periods * down, dtype), taps(span * max(up, down) + 1, shape, dtype)
    lag = (h.size - 1) // 2 // down
    race(
        Target(f"resample by 1/2, 1/8, 4, 160/147, {shape} taps", "ippsFIRMR", mean=2, each=1),
        f"{dtype}, {up}/{down}, {h.size} taps",
        partial(ts.resample, x, up, down, taps=h, out=aligned_zeros(periods * up, dtype)),
        ipp.resamplers(x, h, up, down),
        lambda ours, theirs: assert_close(ours[:-lag], theirs[lag:]),
    )


def quality(resample, up, down):
    """From tones: the worst error of gain up to 90% of the band, and the loudest by-product, in dB.

    A by-product is whatever comes out besides the tone itself: aliases, images and rounding.
    """
    band = min(1, up / down)  # in units of the input's Nyquist frequency
    kept = band * np.linspace(0.02, 0.9, 23)
    beyond = band + (1 - band) * np.geomspace(1e-3, 0.99, 40) if band < 1 else []
    gain_error = by_product = 0
    for frequency in (*kept, *(band * np.linspace(0.91, 0.99, 5)), *beyond):
        y = resample(np.cos(np.pi * frequency * np.arange(2**14)).astype(np.float32))
        middle = np.arange(y.size // 4, 3 * y.size // 4)
        rest = y[middle].astype(float)
        if frequency < band:
            phase = np.pi * frequency * down / up * middle
            tone = np.stack([np.cos(phase), np.sin(phase)], axis=1)
            weights = np.linalg.lstsq(tone, rest, rcond=None)[0]
            rest -= tone @ weights
            if frequency <= kept[-1]:
                gain_error = max(gain_error, abs(20 * np.log10(np.hypot(*weights))))
        by_product = max(by_product, np.sqrt(2 * np.mean(rest**2)))
    return f"±{gain_error:.2g} dB, {-20 * np.log10(by_product):.0f} dB"


@pytest.mark.parametrize(("up", "down"), RATIOS)
def test_against_soxr(race, report, up, down):
    # The filters differ, so the answers agree only on a signal well inside both passbands.
    smooth = scipy.signal.firwin(401, 0.5 * min(1, up / down), window=("kaiser", 10))
    x = ts.convolve(noise(SAMPLES // max(up, down) * down, "float32"), smooth, "same")
    ours = partial(ts.resample, up=up, down=down)
    theirs = partial(soxr.resample, in_rate=down, out_rate=up, quality="HQ")
    race(
        Target(f"resample by {up}/{down}, default filter, float32", "soxr HQ"),
        f"{up}/{down}",
        partial(ours, x),
        {"soxr": partial(theirs, x)},
        lambda a, b: assert_close(a[2000:-2000], b[2000:-2000], 1e-2),
    )
    report.state(
        "↳ error to 90% of the band, and rejection",
        "",
        detail=f"ours {quality(ours, up, down)}; soxr {quality(theirs, up, down)}",
    )
