"""The Bessel function and windows."""

from functools import partial

import numpy as np
import pytest
import scipy.signal
import scipy.special
from report import Target
from timing import assert_close

import tapsmith as ts

POINTS = 4097
BETA = 8.6
kaiser = partial(ts.window, ("kaiser", BETA), POINTS)


@pytest.mark.parametrize(("largest", "ratio"), [(20, 15), (700, 10)])
def test_i0(race, largest, ratio):
    x = np.random.default_rng(0).uniform(0, largest, 2**18)
    race(
        Target(f"i0, 2¹⁸ values from 0 to {largest}", "scipy.special.i0", each=ratio),
        "float64",
        partial(ts.i0, x),
        {"SciPy": partial(scipy.special.i0, x)},
        partial(np.testing.assert_allclose, rtol=1e-13),
    )


def test_kaiser_against_scipy(race):
    peers = {"SciPy": partial(scipy.signal.windows.kaiser, POINTS, BETA)}
    race(Target("Kaiser window, 4097 points", "SciPy", each=30), f"β = {BETA}", kaiser, peers)


def test_kaiser_against_ipp(race, ipp):
    target = Target("Kaiser window, 4097 points", "ippsWinKaiser_64f", each=2)
    agree = partial(assert_close, tolerance=1e-6)  # IPP's values are good to about seven digits
    race(target, f"β = {BETA}", kaiser, {"IPP": ipp.kaiser(POINTS, BETA)}, agree)


def test_blackman(race):
    race(
        Target("Blackman window, 4097 points", "NumPy", each=15),
        "float64",
        partial(ts.window, "blackman", POINTS),
        {"NumPy": partial(np.blackman, POINTS)},
    )
