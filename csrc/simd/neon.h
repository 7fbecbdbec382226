/* AArch64 NEON. */
#pragma once

#include <arm_neon.h>

#define REGISTERS 32
#define HAS_FMA 1
#include "simd/narrow.h"

#if TSM_BITS == 32
#define NATIVE(name) name##q_f32
#else
#define NATIVE(name) name##q_f64
#endif

INLINE vec v_fma(vec a, vec b, vec c) { return NATIVE(vfma)(c, a, b); }
INLINE vec v_fms(vec a, vec b, vec c) { return NATIVE(vfma)(-c, a, b); }
INLINE vec v_fnma(vec a, vec b, vec c) { return NATIVE(vfms)(c, a, b); }
INLINE vec v_sqrt(vec a) { return NATIVE(vsqrt)(a); }
