# Only for cimport: see cython_api.pxd, which the build writes from tapsmith.h.
