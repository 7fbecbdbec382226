/* Vectors of complex numbers, with the real and the imaginary parts apart. */
#pragma once

#include "simd/simd.h"

typedef struct {
    vec re, im;
} cvec;

INLINE cvec c_multiply(cvec a, cvec w) {
    return (cvec){v_fnma(a.im, w.im, a.re * w.re), v_fma(a.im, w.re, a.re * w.im)};
}

INLINE cvec c_conjugate_multiply(cvec a, cvec w) {
    return (cvec){v_fma(a.im, w.im, a.re * w.re), v_fnma(a.re, w.im, a.im * w.re)};
}

INLINE cvec c_multiply_add(cvec a, cvec w, cvec c) {
    return (cvec){v_fnma(a.im, w.im, v_fma(a.re, w.re, c.re)),
                  v_fma(a.im, w.re, v_fma(a.re, w.im, c.im))};
}
