"""Measure the noise that a bandpass lets through. No worker ever holds the whole signal."""

import dask.array as da
import numpy as np
from distributed import Client

import tapsmith as ts

if __name__ == "__main__":
    taps = ts.taps.bandpass(501, (0.1, 0.2))
    recording = da.random.default_rng(0).standard_normal((4, 2_000_000), chunks=(2, 250_000))
    filtered = ts.convolve(recording, taps, "same", pad="reflect")

    with Client(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0"):
        power = filtered.var(axis=-1).compute()

    np.testing.assert_allclose(power, np.sum(taps**2), rtol=0.02)
    print(f"Noise power in each channel: {power.round(4)}")
