/* The direct method, vectorised across outputs.
 *
 * An unaligned load for each FMA would halve the speed. But taps that lie one vector apart read the
 * same input vectors, for neighbouring accumulators. So the taps are taken in spans of SHARED
 * vectors, and within a span phase by phase: each load then serves up to SHARED taps. */
#include "kernels/kernels.h"
#include "kernels/prefetch.h"

#define SHARED (REGISTERS == 32 ? 4 : 3)
#define WIDE (REGISTERS == 32 ? 16 : 10) /* accumulators in the main loop */
#define NARROW 4                         /* and for what is left */

/* Long filters are summed in sections, which bounds both the rounding and the cache footprint. */
#define SECTION_TAPS 1536

/* Adds `shared` taps, `apart` taps from each other. x is the input under the last of them. `room`
 * is the number of outputs, if `ragged`. */
INLINE void add_taps(vec *sums, int vectors, int shared, const real *taps, int apart, const real *x,
                     bool ragged, int64_t room) {
    vec weights[SHARED];
    UNROLL
    for (int s = 0; s < shared; s++)
        weights[s] = v_set(taps[(shared - 1 - s) * apart]);
    UNROLL
    for (int i = 0; i < vectors + shared - 1; i++) {
        vec input = ragged ? v_load_upto(x + i * LANES, room + (shared - 1 - i) * LANES)
                           : v_load(x + i * LANES);
        if (shared > 1) KEEP_IN_REGISTER(input);
        UNROLL
        for (int s = 0; s < shared; s++)
            if (i - s >= 0 && i - s < vectors) sums[i - s] = v_fma(weights[s], input, sums[i - s]);
    }
}

/* Adds phases `from` to `to` of a span. `newest` is the input under the span's first tap. */
INLINE void add_phases(vec *sums, int vectors, int shared, const real *taps, int from, int to,
                       int step, const real *newest, bool ragged, int64_t room,
                       tsm_upcoming *ahead) {
    const int apart = step == 1 ? LANES : LANES / 2;
    const real *x = newest - (shared - 1) * LANES - from * step;
    for (const real *tap = taps + from; tap < taps + to; tap++, x -= step) {
        if (vectors == WIDE) prefetch(ahead, LANES == 16 ? 1 : 2);
        add_taps(sums, vectors, shared, tap, apart, x, ragged, room);
    }
}

typedef struct {
    const real *taps;
    int64_t numtaps;
    int step;
    const real *newest;               /* the input under the first tap, for output 0 */
    int64_t nonzero_from, nonzero_to; /* counted from `newest` */
    bool accumulate;
} section;

INLINE void filter_vectors(const section *s, int64_t at, int vectors, bool ragged, int64_t room,
                           real *y, tsm_upcoming *ahead) {
    const int step = s->step, apart = step == 1 ? LANES : LANES / 2, span = SHARED * apart;
    vec sums[WIDE];
    UNROLL
    for (int v = 0; v < vectors; v++)
        sums[v] = v_set(0);

    int64_t k = 0;
    for (; k < s->numtaps; k += span) {
        const int64_t offset = at - k * step;
        if (offset + vectors * LANES <= s->nonzero_from) break;
        if (offset - SHARED * LANES >= s->nonzero_to) continue;
        /* In a short last span, the early phases have one tap more than the late ones. */
        const int64_t left = s->numtaps - k;
        UNROLL
        for (int shared = SHARED; shared > 0; shared--) {
            const int64_t to = left - (shared - 1) * apart,
                          from = shared == SHARED ? 0 : to - apart;
            if (to > 0 && from < apart)
                add_phases(sums, vectors, shared, s->taps + k, from < 0 ? 0 : (int)from,
                           to > apart ? apart : (int)to, step, s->newest + offset, ragged, room,
                           ahead);
        }
    }

    UNROLL
    for (int v = 0; v < vectors; v++) {
        real *to = y + at + v * LANES;
        const int64_t count = ragged ? room - v * LANES : LANES;
        v_store_upto(to, s->accumulate ? sums[v] + v_load_upto(to, count) : sums[v], count);
    }
}

static void filter_section(const section *s, real *y, int64_t count, tsm_upcoming ahead) {
    int64_t at = 0;
    for (; at + WIDE * LANES <= count; at += WIDE * LANES)
        filter_vectors(s, at, WIDE, false, 0, y, &ahead);
    for (; at + NARROW * LANES <= count; at += NARROW * LANES)
        filter_vectors(s, at, NARROW, false, 0, y, &ahead);
    if (at == count) return;
    /* Going over some outputs again is cheaper than masking, and gives them the same bits. */
    if (at > 0 && !s->accumulate)
        filter_vectors(s, count - NARROW * LANES, NARROW, false, 0, y, &ahead);
    else
        filter_vectors(s, at, NARROW, true, count - at, y, &ahead);
}

static void filter(const void *taps, int64_t numtaps, int step, const void *x, int64_t nonzero_from,
                   int64_t nonzero_to, void *y, int64_t count, const tsm_upcoming *upcoming) {
    for (int64_t k = 0; k < numtaps; k += SECTION_TAPS) {
        const int64_t newest = (numtaps - 1 - k) * step;
        const section s = {(const real *)taps + k,
                           numtaps - k < SECTION_TAPS ? numtaps - k : SECTION_TAPS,
                           step,
                           (const real *)x + newest,
                           nonzero_from - newest,
                           nonzero_to - newest,
                           k > 0};
        if (k == 0 || (count > s.nonzero_from && -s.numtaps * step < s.nonzero_to))
            filter_section(&s, y, count, k ? (tsm_upcoming){0} : *upcoming);
    }
}

static void add(const void *z, void *y, int64_t count) {
    for (int64_t i = 0; i < count; i += LANES) {
        vec sum =
            v_load_upto((const real *)z + i, count - i) + v_load_upto((real *)y + i, count - i);
        v_store_upto((real *)y + i, sum, count - i);
    }
}

static void add_imaginary(const void *z, void *y, int64_t count) {
#define OTHER_PART(i) ((i) ^ 1)
#define SIGN_OF_PART(i) ((i) % 2 ? 1 : -1)
    const vec signs = {EACH_LANE(SIGN_OF_PART)};
    for (int64_t i = 0; i < 2 * count; i += LANES) {
        const int64_t left = 2 * count - i;
        vec term = v_load_upto((const real *)z + i, left), sum = v_load_upto((real *)y + i, left);
        v_store_upto((real *)y + i, v_fma(SHUFFLE(term, term, OTHER_PART), signs, sum), left);
    }
}

const tsm_direct_kernels KERNEL_TABLE(direct) = {filter, add, add_imaginary};
