"""Filter many recordings on a pool of your own, and keep the libraries below it to one thread."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import tapsmith as ts

recordings = np.random.default_rng(0).standard_normal((8, 200_000))
taps = ts.taps.lowpass(101, 0.2)

with threadpool_limits(1), ThreadPoolExecutor() as pool:
    threads = {library["internal_api"]: library["num_threads"] for library in threadpool_info()}
    filtered = list(pool.map(lambda x: ts.convolve(x, taps, "same"), recordings))

assert threads["tapsmith"] == 1
np.testing.assert_array_equal(filtered[0], ts.convolve(recordings[0], taps, "same"))
print(f"Threads for each library meanwhile: {threads}")
