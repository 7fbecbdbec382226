/* Whether taps have linear phase. */
#pragma once

#include <stdint.h>

typedef enum { TSM_ASYMMETRIC, TSM_SYMMETRIC, TSM_ANTISYMMETRIC } tsm_symmetry;

/* Enough for taps whose halves were computed separately, in double precision. */
#define TSM_SYMMETRY_ROUNDING 1e-14

/* Compares taps of `width` doubles (2 if complex) with their conjugates in reverse. The
 * differences may add up to `tolerance` times the sum of the magnitudes. */
tsm_symmetry tsm_find_symmetry(const double *taps, int64_t numtaps, int width, double tolerance);
