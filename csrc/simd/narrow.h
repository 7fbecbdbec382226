/* Operations for 16-byte vectors, which have no masked memory access. */
#pragma once

#define VECTOR_BYTES 16
#include "simd/vector.h"

INLINE bool v_any(mask where) {
    uint64_t halves[2];
    memcpy(halves, &where, sizeof halves);
    return (halves[0] | halves[1]) != 0;
}

INLINE vec v_set_pair(const real *pair) {
#define PAIR_PART(i) pair[(i) % 2]
    return (vec){EACH_LANE(PAIR_PART)};
}

INLINE vec v_load_partial(const real *from, int count) {
    vec a = {0};
    UNROLL
    for (int i = 0; i < LANES; i++)
        if (i < count) a[i] = from[i];
    return a;
}

INLINE void v_store_partial(real *to, vec a, int count) {
    UNROLL
    for (int i = 0; i < LANES; i++)
        if (i < count) to[i] = a[i];
}

/* Interleaving the two halves of the rows log2(LANES) times transposes them. */
INLINE void v_transpose(vec rows[LANES]) {
#define LOW_PAIR_LANE(i) ((i) / 2 + (i) % 2 * LANES)
#define HIGH_PAIR_LANE(i) (LOW_PAIR_LANE(i) + LANES / 2)
    UNROLL
    for (int done = 1; done < LANES; done *= 2) {
        vec mixed[LANES];
        UNROLL
        for (int i = 0; i < LANES / 2; i++) {
            mixed[2 * i] = SHUFFLE(rows[i], rows[i + LANES / 2], LOW_PAIR_LANE);
            mixed[2 * i + 1] = SHUFFLE(rows[i], rows[i + LANES / 2], HIGH_PAIR_LANE);
        }
        UNROLL
        for (int i = 0; i < LANES; i++)
            rows[i] = mixed[i];
    }
}
