"""Windows and windowed designs. Parameters run along the last axis; other axes are a batch."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals

from tapsmith._core.arrays cimport packed
from tapsmith._core.capi cimport *
from tapsmith._core.runtime cimport check, fill_control

cnp.import_array()


cdef int64_t last_length(cnp.ndarray array) noexcept:
    return array.shape[array.ndim - 1]


cdef int64_t batch_size(cnp.ndarray array) noexcept:
    return cnp.PyArray_MultiplyList(array.shape, array.ndim - 1)


cdef cnp.ndarray new_batch(cnp.ndarray like, int64_t length, int numpy_type):
    cdef cnp.npy_intp[64] shape
    cdef int i
    for i in range(like.ndim):
        shape[i] = like.shape[i]
    shape[like.ndim - 1] = length
    return cnp.PyArray_EMPTY(like.ndim, shape, numpy_type, False)


def fill(int kind, parameters, int64_t length, bint periodic, bint single, workers):
    cdef cnp.ndarray values = packed("window", parameters, False)
    cdef tsm_window window = tsm_window(<tsm_window_kind>kind, <double *>values.data,
                                        last_length(values))
    cdef int64_t batch = batch_size(values)
    cdef tsm_control control
    fill_control(&control, workers)
    cdef cnp.ndarray out = new_batch(values, length, cnp.NPY_FLOAT if single else cnp.NPY_DOUBLE)
    cdef tsm_status status
    with nogil:
        status = tsm_window_fill(&window, batch, length, periodic,
                                 TSM_FLOAT32 if single else TSM_FLOAT64, out.data, &control)
    check(status)
    return out


def windowed_taps(int64_t numtaps, cutoffs, gains, double fs, int kind, parameters, bint scale):
    """`parameters` has one axis, or the batch shape of `cutoffs`."""
    cdef cnp.ndarray edges = packed("cutoff", cutoffs, False), levels = packed("gains", gains, False)
    cdef cnp.ndarray values = packed("window", parameters, False)
    cdef int64_t batch = batch_size(edges), done = 0, stop
    if last_length(levels) != last_length(edges) + 1 or (
        values.ndim > 1 and batch_size(values) != batch
    ):
        check(TSM_ERROR_SHAPE)
    cdef tsm_ideal ideal = tsm_ideal(<double *>edges.data, <double *>levels.data,
                                     last_length(edges), fs)
    cdef tsm_window window = tsm_window(<tsm_window_kind>kind, <double *>values.data,
                                        last_length(values))
    cdef int64_t window_step = window.parameter_count if values.ndim > 1 else 0
    cdef cnp.ndarray out = new_batch(edges, numtaps, cnp.NPY_DOUBLE)
    cdef tsm_status status = TSM_OK
    while done < batch:
        stop = min(batch, done + 1 + 1_000_000 // (numtaps + 100))  # between looks for Ctrl-C
        with nogil:
            while done < stop and status == TSM_OK:
                status = tsm_windowed_taps(&ideal, &window, scale, numtaps,
                                           <double *>out.data + done * numtaps)
                ideal.cutoffs += ideal.cutoff_count
                window.parameters += window_step
                done += 1
        check(status)
        PyErr_CheckSignals()
    return out
