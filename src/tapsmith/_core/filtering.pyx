"""Convolution and rate changes in one call."""

cimport numpy as cnp

from tapsmith._core.arrays cimport *
from tapsmith._core.capi cimport *
from tapsmith._core.runtime cimport check, fill_control

cnp.import_array()


def convolve(x, h, int mode, axis, int pad, int method, out, workers):
    cdef cnp.ndarray signal = samples("x", x), taps = taps_of("h", h)
    cdef int time_axis = axis_of(axis)
    cdef tsm_array xs, hs, ys
    cdef tsm_control control
    fill_control(&control, workers)
    view(&xs, signal, time_axis)
    view(&hs, taps, -1)
    shape_result(&ys, &xs, &hs, tsm_result_type(xs.type, hs.type),
                 tsm_convolve_length(xs.shape[xs.ndim - 1], hs.shape[hs.ndim - 1], <tsm_mode>mode))
    cdef cnp.ndarray target = place_result(&ys, time_axis, out, signal)
    if out is not None:
        signal, taps = apart_from(signal, target, True), apart_from(taps, target, False)
        view(&xs, signal, time_axis)
        view(&hs, taps, -1)
    cdef tsm_status status
    with nogil:
        status = tsm_convolve(&xs, &hs, &ys, <tsm_mode>mode, <tsm_pad>pad, <tsm_method>method,
                              &control)
    check(status)
    return deliver(target, out)


def convolve_block(dtype, int64_t length, int64_t numtaps, int method):
    """The FFT block that `method` uses for one channel in mode "same", or 0 if it is direct."""
    cdef int type = type_of(cnp.PyArray_FROM_OT([], dtype.num))
    return tsm_convolve_block(<tsm_type>type, length, numtaps, <tsm_method>method)


def resample(x, int64_t up, int64_t down, taps, int64_t offset, length, axis, int pad, out, workers):
    """Output j is sample offset + j * down of the upsampled signal filtered by up * taps.

    A `length` of None is ceil(len(x) * up / down).
    """
    cdef cnp.ndarray signal = samples("x", x), lowpass = packed("taps", taps, False)
    cdef int time_axis = axis_of(axis)
    cdef tsm_array xs, ys
    cdef tsm_control control
    fill_control(&control, workers)
    view(&xs, signal, time_axis)
    cdef int64_t count = length if length is not None else tsm_resample_length(
        xs.shape[xs.ndim - 1], up, down
    )
    if count < 0:
        raise ValueError(
            f"x has {xs.shape[xs.ndim - 1]} samples, and {up}/{down} times as many is more than an "
            "array can hold; use a Resampler on chunks"
        )
    shape_result(&ys, &xs, NULL, tsm_result_type(xs.type, TSM_FLOAT64), count)
    cdef cnp.ndarray target = place_result(&ys, time_axis, out, signal)
    if out is not None:
        signal, lowpass = apart_from(signal, target, False), apart_from(lowpass, target, False)
        view(&xs, signal, time_axis)
    cdef tsm_rate_change change = tsm_rate_change(up, down, <double *>lowpass.data,
                                                  cnp.PyArray_SIZE(lowpass), offset)
    cdef tsm_status status
    with nogil:
        status = tsm_resample(&change, &xs, &ys, <tsm_pad>pad, &control)
    check(status)
    return deliver(target, out)


def resample_taps(int64_t up, int64_t down):
    """The default lowpass, or None if it would be too long."""
    cdef cnp.npy_intp numtaps = tsm_resample_numtaps(up, down)
    if numtaps < 0:
        return None
    cdef cnp.ndarray taps = cnp.PyArray_EMPTY(1, &numtaps, cnp.NPY_DOUBLE, False)
    cdef tsm_status status
    with nogil:
        status = tsm_resample_taps(up, down, <double *>taps.data)
    check(status)
    return taps
