#pragma once
#define COST_SIZES 24
typedef struct {
    double per_tap, per_output, per_real[COST_SIZES];
} cost_row;
#define R(s)                                                                                       \
    {                                                                                              \
        .016 * s, .3 * s, {                                                                        \
            .8 * s, .8 * s, .8 * s, .8 * s, .8 * s, .8 * s, .8 * s, .8 * s, .8 * s, .8 * s,        \
                .83 * s, .9 * s, 1.0 * s, 1.06 * s, 1.12 * s, 1.2 * s, 1.4 * s, 1.8 * s, 2.2 * s,  \
                2.6 * s, 3 * s, 3.3 * s, 3.6 * s, 4 * s                                            \
        }                                                                                          \
    }
static const cost_row costs[3][2] = {{R(6), R(12)}, {R(2), R(4)}, {R(1), R(2)}};
