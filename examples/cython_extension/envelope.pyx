"""The level of a signal over time, computed without the GIL."""

cimport cython
from libc.math cimport sqrt

from tapsmith.cython_api cimport *

import numpy as np


@cython.cdivision(True)
cdef tsm_status smooth(double *values, int64_t length, double *weights, int64_t width,
                       double beta) noexcept nogil:
    cdef tsm_window kaiser = tsm_window(TSM_WINDOW_KAISER, &beta, 1)
    cdef tsm_status status = tsm_window_fill(&kaiser, 1, width, False, TSM_FLOAT64, weights, NULL)
    if status != TSM_OK:
        return status
    cdef double total = 0
    for i in range(width):
        total += weights[i]
    for i in range(width):
        weights[i] /= total
    cdef tsm_array x = tsm_vector(values, TSM_FLOAT64, length)
    cdef tsm_array h = tsm_vector(weights, TSM_FLOAT64, width)
    return tsm_convolve(&x, &h, &x, TSM_MODE_SAME, TSM_PAD_REFLECT, TSM_METHOD_AUTO, NULL)


def rms(const double[:] x, int64_t width, double beta=6.0):
    """The root mean square of `x` under a sliding Kaiser window."""
    cdef double[::1] level = np.square(x), weights = np.empty(width)
    cdef double *first_level = &level[0]
    cdef double *first_weight = &weights[0]
    cdef tsm_status status
    with nogil:
        status = smooth(first_level, level.shape[0], first_weight, width, beta)
        for i in range(level.shape[0]):
            level[i] = sqrt(max(level[i], 0.0))
    if status != TSM_OK:
        raise ValueError(tsm_status_message(status).decode())
    return np.asarray(level)
