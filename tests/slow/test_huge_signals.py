"""Signals of more than 2**31 samples. Each repeats a short pattern, so every output is known."""

import numpy as np
import pytest
from scipy import signal

import tapsmith as ts

PERIOD = 1009  # a prime, so an index that wrapped at a power of two reads another value
PERIODS = 2**31 // PERIOD + 1000
ROWS_AT_ONCE = 4096


def repeated(pattern):
    x = np.empty((PERIODS, PERIOD), pattern.dtype)
    x[:] = pattern
    return x.reshape(-1)


def assert_every_row_is(rows, expected, bound):
    for first in range(0, len(rows), ROWS_AT_ONCE):
        block = rows[first : first + ROWS_AT_ONCE]
        assert np.all(block.max(axis=0) <= expected + bound)
        assert np.all(block.min(axis=0) >= expected - bound)


def bound_for(h, pattern, dtype):
    return 32 * np.finfo(dtype).eps * np.abs(h).sum() * np.abs(pattern.astype(float)).max()


@pytest.mark.parametrize("route", ["direct", "fft", "stream"])
def test_filtering_in_place(route, rng):
    pattern = rng.standard_normal(PERIOD).astype(np.float32)
    h = rng.standard_normal(301 if route == "fft" else 9)
    x = repeated(pattern)
    if route == "stream":
        ts.FIR(h).process(x, out=x)
    else:
        ts.convolve(x, h, "causal", method=route, out=x)
    start, steady = np.convolve(np.tile(pattern, 2), h)[: 2 * PERIOD].reshape(2, PERIOD)
    rows, bound = x.reshape(PERIODS, PERIOD), bound_for(h, pattern, np.float32)
    assert_every_row_is(rows[:1], start, bound)
    assert_every_row_is(rows[1:], steady, bound)


def test_resampling_integers(rng):
    pattern = rng.integers(-128, 128, PERIOD).astype(np.int8)
    h = signal.firwin(201, 0.01)
    y = ts.resample(repeated(pattern), 2, PERIOD, taps=h, pad="wrap")
    steady = signal.resample_poly(np.tile(pattern, 3).astype(float), 2, PERIOD, window=h)[2:4]
    assert y.shape == (2 * PERIODS,)
    assert_every_row_is(y.reshape(PERIODS, 2), steady, bound_for(h, pattern, np.float64))
