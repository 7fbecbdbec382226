/* The frequency response of random taps, checked against the defining sum. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum { ASYMMETRIC, SYMMETRIC, ANTISYMMETRIC, SYMMETRIES } symmetry;

typedef enum {
    SCATTERED, /* within plus or minus fs */
    UNIFORM,
    NEAR_ENDS, /* right beside 0 and the Nyquist frequency */
    WILD,      /* also huge, subnormal, infinite and NaN */
    GRIDS
} grid;

typedef struct {
    int64_t numtaps, count, batch;
    bool complex_taps;
    symmetry symmetry;
    grid grid;
    double fs;
    int workers;
    uint64_t seed;
} response_case;

/* Checks tsm_dtft, tsm_amplitude and tsm_group_delay. */
void check_response(response_case c);
