/* Rate changes, with no product by an inserted zero and no output that is thrown away. */
#include "kernels/kernels.h"
#include "kernels/prefetch.h"

/* The matrix kernel holds GROUP_VECTORS of neighbouring outputs for each of PERIODS periods. A
 * weight is loaded once for all the periods, and a sample is broadcast once for all the outputs. */
#define GROUP_VECTORS 2
#define PERIODS (REGISTERS == 32 ? 12 : 6)

/* Adds samples `from` to `to` of each period to vectors `first` to `last` of its group. */
INLINE void add_samples(vec (*sums)[GROUP_VECTORS], int periods, int width, int first, int last,
                        const vec *weights, const real *samples, int64_t pitch, int64_t from,
                        int64_t to, tsm_upcoming *ahead) {
    for (int64_t k = from; k < to; k++) {
        if (periods == PERIODS) prefetch(ahead, 1);
        UNROLL
        for (int p = 0; p < periods; p++) {
            const real *at = samples + p * pitch + k * width;
            vec sample = width == 2 ? v_set_pair(at) : v_set(*at);
            UNROLL
            for (int v = first; v <= last; v++)
                sums[p][v] = v_fma(weights[k * GROUP_VECTORS + v], sample, sums[p][v]);
        }
    }
}

INLINE void apply_group(const tsm_band_matrix *m, int64_t group, int periods, int width,
                        const real *x, real *y, tsm_upcoming *ahead) {
    const vec *weights = (const vec *)m->weights + group * m->depth * GROUP_VECTORS;
    const real *samples = x + m->starts[group] * width;
    const int64_t pitch = m->inputs * width, reals = m->outputs * width,
                  first = group * GROUP_VECTORS * LANES;
    vec sums[PERIODS][GROUP_VECTORS] = {0};
    add_samples(sums, periods, width, 0, 0, weights, samples, pitch, 0, m->second_from, ahead);
    add_samples(sums, periods, width, 0, 1, weights, samples, pitch, m->second_from, m->first_to,
                ahead);
    add_samples(sums, periods, width, 1, 1, weights, samples, pitch, m->first_to, m->depth, ahead);
    UNROLL
    for (int p = 0; p < periods; p++) {
        UNROLL
        for (int v = 0; v < GROUP_VECTORS; v++)
            v_store_upto(y + p * reals + first + v * LANES, sums[p][v], reals - first - v * LANES);
    }
}

INLINE int64_t apply_periods(const tsm_band_matrix *m, int at_once, int width, int64_t done,
                             int64_t periods, const real *x, real *y) {
    const int64_t bytes_in = at_once * m->inputs * width * (int64_t)sizeof(real);
    const int64_t bytes_out = at_once * m->outputs * width * (int64_t)sizeof(real);
    for (; done + at_once <= periods; done += at_once) {
        const real *from = x + done * m->inputs * width;
        real *to = y + done * m->outputs * width;
        /* The next periods follow these in memory, also across tiles. Prefetching past the end of
         * the signal is harmless. */
        tsm_upcoming ahead = {
            (const char *)((uintptr_t)(from + m->depth * width) + (uintptr_t)bytes_in),
            (char *)to + bytes_out, bytes_in > bytes_out ? bytes_in : bytes_out};
        for (int64_t group = 0; group < m->groups; group++)
            apply_group(m, group, at_once, width, from, to, &ahead);
    }
    return done;
}

INLINE void apply_all(const tsm_band_matrix *m, int width, const real *x, int64_t periods,
                      real *y) {
    int64_t done = apply_periods(m, PERIODS, width, 0, periods, x, y);
    done = apply_periods(m, 3, width, done, periods, x, y);
    apply_periods(m, 1, width, done, periods, x, y);
}

static void apply_matrix(const tsm_band_matrix *matrix, const void *x, int64_t periods, void *y) {
    if (matrix->width == 2)
        apply_all(matrix, 2, x, periods, y);
    else
        apply_all(matrix, 1, x, periods, y);
}

INLINE real dot(const real *a, const real *b, int64_t length) {
    enum { IN_FLIGHT = 4 };
    vec sums[IN_FLIGHT] = {0};
    int64_t i = 0;
    for (; i + IN_FLIGHT * LANES <= length; i += IN_FLIGHT * LANES) {
        UNROLL
        for (int v = 0; v < IN_FLIGHT; v++)
            sums[v] = v_fma(v_load(a + i + v * LANES), v_load(b + i + v * LANES), sums[v]);
    }
    for (; i < length; i += LANES)
        sums[0] = v_fma(v_load_upto(a + i, length - i), v_load_upto(b + i, length - i), sums[0]);
    return v_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

static void dot_rows(const void *rows, int64_t length, int64_t pitch, int64_t up, int64_t down,
                     int64_t phase, const void *x, void *y, int64_t count) {
    const int64_t whole = down / up, rest = down % up;
    for (int64_t j = 0, at = 0; j < count; j++, at += whole, phase += rest) {
        if (phase >= up) phase -= up, at++;
        ((real *)y)[j] = dot((const real *)rows + phase * pitch, (const real *)x + at, length);
    }
}

const tsm_polyphase_kernels KERNEL_TABLE(polyphase) = {GROUP_VECTORS * LANES, PERIODS, apply_matrix,
                                                       dot_rows};
