/* Windows and windowed designs, checked against their formulas. */
#pragma once

#include <stdbool.h>

#include "tapsmith.h"

#define WINDOW_KINDS (TSM_WINDOW_EXPONENTIAL + 1)

/* The window's parameters are drawn from the seed. */
typedef struct {
    tsm_window_kind kind;
    int64_t length, batch;
    bool periodic, single;
    int workers;
    uint64_t seed;
} window_case;

void check_window(window_case c);

/* So are the cutoffs and the gains. */
typedef struct {
    tsm_window_kind kind;
    int64_t numtaps, cutoff_count;
    bool scale;
    uint64_t seed;
} design_case;

void check_design(design_case c);
