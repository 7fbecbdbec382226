/* Prefetching a little at a time from within a kernel, so that memory works while the FPU does. */
#pragma once

#include "kernels/kernels.h"
#include "simd/simd.h"

#define CACHE_LINE 64

/* Asks for the next `vectors` of input and of output, into the second-level cache. */
INLINE void prefetch(tsm_upcoming *ahead, int vectors) {
    const int lines = (vectors * VECTOR_BYTES + CACHE_LINE - 1) / CACHE_LINE;
    if (ahead->bytes < lines * CACHE_LINE) return;
    UNROLL
    for (int line = 0; line < lines; line++) {
        __builtin_prefetch(ahead->input + line * CACHE_LINE, 0, 2);
        __builtin_prefetch(ahead->output + line * CACHE_LINE, 0, 2);
    }
    ahead->input += lines * CACHE_LINE;
    ahead->output += lines * CACHE_LINE;
    ahead->bytes -= lines * CACHE_LINE;
}
