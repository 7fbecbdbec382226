"""Search for the Kaiser window that gives a lowpass the deepest stopband, in compiled code."""

import numba
import numpy as np

import tapsmith as ts


@numba.njit(cache=True)
def best_beta(ideal, stopband):
    best, least = 0.0, np.inf
    for step in range(200):
        beta = step / 20
        taps = ideal * ts.window(("kaiser", beta), len(ideal))
        leak = np.abs(ts.dtft(taps, stopband)).max()
        if leak < least:
            best, least = beta, leak
    return best, least


ideal = 0.4 * np.sinc(0.4 * np.arange(-20, 21))
stopband = np.linspace(0.5, 1, 500)
beta, leak = best_beta(ideal, stopband)
np.testing.assert_allclose((beta, leak), best_beta.py_func(ideal, stopband))
print(f"beta = {beta} gives {-20 * np.log10(leak):.1f} dB with {len(ideal)} taps")
