"""The I0 ufuncs."""

cimport numpy as cnp
from libc.string cimport memcpy

from tapsmith._core.capi cimport *

cnp.import_array()
cnp.import_ufunc()

ctypedef tsm_status (*array_function)(tsm_type, const void *, void *, int64_t) noexcept nogil

cdef enum:
    CHUNK = 256


cdef inline void run(array_function function, tsm_type type, cnp.npy_intp size, char **args,
                     cnp.npy_intp count, cnp.npy_intp *steps) noexcept nogil:
    if steps[0] == size and steps[1] == size:
        function(type, args[0], args[1], count)
        return
    cdef double[CHUNK] buffer
    cdef cnp.npy_intp first = 0, part, i
    while first < count:
        part = min(<cnp.npy_intp>CHUNK, count - first)
        for i in range(part):
            memcpy(<char *>buffer + i * size, args[0] + (first + i) * steps[0], size)
        function(type, buffer, buffer, part)
        for i in range(part):
            memcpy(args[1] + (first + i) * steps[1], <char *>buffer + i * size, size)
        first += part


cdef void double_loop(char **args, cnp.npy_intp *count, cnp.npy_intp *steps,
                      void *function) noexcept nogil:
    run(<array_function>function, TSM_FLOAT64, 8, args, count[0], steps)


cdef void float_loop(char **args, cnp.npy_intp *count, cnp.npy_intp *steps,
                     void *function) noexcept nogil:
    run(<array_function>function, TSM_FLOAT32, 4, args, count[0], steps)


# Double comes first, so that integers of every size use it.
cdef cnp.PyUFuncGenericFunction[2] loops = [
    <cnp.PyUFuncGenericFunction>double_loop, <cnp.PyUFuncGenericFunction>float_loop
]
cdef char[4] types = [cnp.NPY_DOUBLE, cnp.NPY_DOUBLE, cnp.NPY_FLOAT, cnp.NPY_FLOAT]
cdef void *i0_functions[2]
cdef void *i0e_functions[2]
i0_functions[0] = i0_functions[1] = <void *>tsm_i0_array
i0e_functions[0] = i0e_functions[1] = <void *>tsm_i0e_array

cdef char *I0_DOC = b"""The modified Bessel function of the first kind and order zero.

Parameters
----------
x : array_like
    Real values. float32 stays float32.

Returns
-------
ndarray
    I0(x) within 4 ULP. In float64 it is finite up to about 713.98.

Examples
--------
>>> ts.i0([0, 1, 3]).round(4)
array([1.    , 1.2661, 4.8808])
"""

cdef char *I0E_DOC = b"""The scaled Bessel function ``exp(-abs(x)) * i0(x)``, which never overflows.

Parameters
----------
x : array_like
    Real values. float32 stays float32.

Returns
-------
ndarray
    The values, within 4 ULP.

Examples
--------
>>> ts.i0e([0, 1000]).round(6)
array([1.      , 0.012617])
"""

i0 = cnp.PyUFunc_FromFuncAndData(loops, i0_functions, types, 2, 1, 1, cnp.PyUFunc_None,
                                 b"i0", I0_DOC, 0)
i0e = cnp.PyUFunc_FromFuncAndData(loops, i0e_functions, types, 2, 1, 1, cnp.PyUFunc_None,
                                  b"i0e", I0E_DOC, 0)
