/* Seeded random numbers that are the same on every platform. */
#pragma once

#include <stdint.h>

/* The SplitMix64 generator. Any state will do as a seed. */
static inline uint64_t random_bits(uint64_t *state) {
    uint64_t z = *state += UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ z >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    z = (z ^ z >> 27) * UINT64_C(0x94D049BB133111EB);
    return z ^ z >> 31;
}

static inline int64_t random_below(uint64_t *state, int64_t limit) {
    return (int64_t)(random_bits(state) % (uint64_t)limit);
}

/* Uniform between -1 and 1. */
static inline double random_real(uint64_t *state) {
    return (double)((int64_t)random_bits(state) >> 11) * 0x1p-52;
}
