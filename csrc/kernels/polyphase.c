/* Rate changes, with no product by an inserted zero and no output that is thrown away. */
#include "kernels/kernels.h"
#include "simd/simd.h"

/* The matrix kernel holds GROUP_VECTORS of neighbouring outputs for each of PERIODS periods. A
 * weight is loaded once for all the periods, and a sample is broadcast once for all the outputs. */
#define GROUP_VECTORS 2
#define PERIODS (REGISTERS == 32 ? 12 : 6)

INLINE void apply_group(const tsm_band_matrix *matrix, int64_t group, int periods, const real *x,
                        real *y) {
    const vec *weights = (const vec *)matrix->weights + group * matrix->depth * GROUP_VECTORS;
    const real *samples = x + matrix->starts[group];
    const int64_t inputs = matrix->inputs, first = group * GROUP_VECTORS * LANES;
    vec sums[PERIODS][GROUP_VECTORS] = {0};
    for (int64_t k = 0; k < matrix->depth; k++, weights += GROUP_VECTORS) {
        UNROLL
        for (int p = 0; p < periods; p++) {
            vec sample = v_set(samples[p * inputs + k]);
            UNROLL
            for (int v = 0; v < GROUP_VECTORS; v++)
                sums[p][v] = v_fma(weights[v], sample, sums[p][v]);
        }
    }
    UNROLL
    for (int p = 0; p < periods; p++) {
        UNROLL
        for (int v = 0; v < GROUP_VECTORS; v++)
            v_store_upto(y + p * matrix->outputs + first + v * LANES, sums[p][v],
                         matrix->outputs - first - v * LANES);
    }
}

INLINE int64_t apply_periods(const tsm_band_matrix *matrix, int at_once, int64_t done,
                             int64_t periods, const real *x, real *y) {
    for (; done + at_once <= periods; done += at_once)
        for (int64_t group = 0; group < matrix->groups; group++)
            apply_group(matrix, group, at_once, x + done * matrix->inputs,
                        y + done * matrix->outputs);
    return done;
}

static void apply_matrix(const tsm_band_matrix *matrix, const void *x, int64_t periods, void *y) {
    int64_t done = apply_periods(matrix, PERIODS, 0, periods, x, y);
    done = apply_periods(matrix, 3, done, periods, x, y);
    apply_periods(matrix, 1, done, periods, x, y);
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
