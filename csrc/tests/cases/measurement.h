/* A windowed design measured against a random specification, and checked on a dense grid. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MOST_BANDS 4

/* The edges, the limits and Kaiser's beta are drawn from the seed. */
typedef struct {
    int64_t numtaps, band_count;
    bool skewed; /* whether the taps are then robbed of their linear phase */
    bool tune;
    uint64_t seed;
} measurement_case;

/* Checks tsm_measure, then tsm_sweep and tsm_tune against it. */
void check_measurement(measurement_case c);
