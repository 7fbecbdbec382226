from tapsmith._core.capi cimport tsm_control, tsm_status


cdef int check(tsm_status status) except -1
cdef int fill_control(tsm_control *control, object workers) except -1
