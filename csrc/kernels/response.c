/* The frequency response of real taps, with a different frequency in every lane. */
#include <math.h>

#include "kernels/elementary.h"
#include "kernels/kernels.h"

/* Each vector of the recurrence holds four registers, and takes two FMA latencies for each term. */
#define IN_FLIGHT (REGISTERS / 5)

static void to_turns(const double *freqs, int64_t count, double fs, double *high, double *low) {
    /* A power of two brings fs near 1, so that nothing below overflows or underflows. */
    int exponent;
    const double rate = frexp(fs, &exponent), scale = rate / fs, inverse = 1 / rate;
    for (int64_t i = 0; i < count; i += LANES) {
        vec f = v_load_upto(freqs + i, count - i);
        if (v_any(v_abs(f) * 0x1p-20 > fs))
            for (int lane = 0; lane < LANES; lane++)
                f[lane] = fmod(f[lane], 2 * fs);
        f *= scale;
        vec quotient = f * inverse, product = quotient * rate;
        vec rest = ((f - product) - v_product_error(quotient, v_set(rate), product)) * inverse;
        /* Two turns are a whole period also for a centre between two samples. */
        v_store_upto(high + i, quotient - 2 * v_round(quotient * 0.5), count - i);
        v_store_upto(low + i, rest, count - i);
    }
}

/* Reinsch's form of Clenshaw's recurrence replaces 2 cos w by its distance `lambda` from 2 `sign`,
 * which is known to full relative precision next to 0 and Nyquist. */
typedef struct {
    vec lambda, sign, half_sine, half_cosine;
} frequency;

INLINE frequency prepare_frequency(vec high, vec low) {
    frequency w;
    reduced_angle half = v_reduce(2 * high, 2 * low);
    v_sincos(half, &w.half_sine, &w.half_cosine);
    w.sign = v_negate_where(v_odd_quadrant(half), v_set(1));
    /* lambda = -4 sign sin^2(rest). Its error grows with the length, so round it only once. */
    vec tail = v_sine_tail(half), lead = half.rest * HALF_PI_HIGH, sine = lead + tail;
    vec lost = (lead - sine) + tail + v_product_error(half.rest, v_set(HALF_PI_HIGH), lead);
    w.lambda = -4 * w.sign * v_fma(sine, sine, 2 * sine * lost);
    return w;
}

/* b[k] = c[k] + 2 cos(w) b[k+1] - b[k+2], through d[k] = b[k] - sign b[k+1]. Leaves b[1], d[0]. */
INLINE void recur(const double *c, int64_t terms, const frequency *w, int vectors, vec *b, vec *d) {
    UNROLL
    for (int v = 0; v < vectors; v++) {
        b[v] = v_set(0);
        d[v] = v_set(c[terms - 1]);
    }
    for (int64_t k = terms - 2; k >= 0; k--) {
        UNROLL
        for (int v = 0; v < vectors; v++) {
            b[v] = v_fma(w[v].sign, b[v], d[v]);
            d[v] = v_fma(w[v].lambda, b[v], v_fma(w[v].sign, d[v], v_set(c[k])));
        }
    }
}

INLINE void sum_vectors(const tsm_series *series, const tsm_turns *turns, int64_t first,
                        int vectors, double *re, double *im) {
    const int64_t left = turns->count - first;
    frequency w[IN_FLIGHT];
    vec b[IN_FLIGHT] = {0}, d[IN_FLIGHT] = {0};
    for (int v = 0; v < vectors; v++)
        w[v] = prepare_frequency(v_load_upto(turns->high + first + v * LANES, left - v * LANES),
                                 v_load_upto(turns->low + first + v * LANES, left - v * LANES));
    for (int odd = 0; odd < 2; odd++) {
        const double *c = odd ? series->odd : series->even;
        if (c) recur(c, series->terms, w, vectors, b, d);
        UNROLL
        for (int v = 0; v < vectors; v++) {
            vec sum;
            if (!c)
                sum = 0 * w[v].lambda; /* NaN where the frequency is */
            else if (series->half_sample && odd)
                sum = v_fma(w[v].sign + 1, b[v], d[v]) * w[v].half_sine;
            else if (series->half_sample)
                sum = v_fma(w[v].sign - 1, b[v], d[v]) * w[v].half_cosine;
            else if (odd)
                sum = 2 * w[v].half_sine * w[v].half_cosine * b[v];
            else
                sum = v_fnma(0.5 * w[v].lambda, b[v], d[v]);
            v_store_upto((odd ? im : re) + first + v * LANES, sum, left - v * LANES);
        }
    }
}

static void sum_series(const tsm_series *series, const tsm_turns *turns, double *re, double *im) {
    int64_t i = 0;
    for (; turns->count - i > 2 * LANES; i += IN_FLIGHT * LANES)
        sum_vectors(series, turns, i, IN_FLIGHT, re, im);
    if (i < turns->count) sum_vectors(series, turns, i, 2, re, im);
}

/* The sum of weights[j] values[cells[lane] + j] in each lane. */
INLINE vec weigh(const double *values, const int64_t *cells, bool one_cell, const vec *weights) {
    vec sums[2] = {v_set(0), v_set(0)};
    UNROLL
    for (int j = 0; j < TSM_GRID_WIDTH; j += LANES) {
        vec points[LANES];
        UNROLL
        for (int i = 0; i < LANES; i++)
            points[i] = one_cell ? v_set(values[cells[0] + j + i]) : v_load(values + cells[i] + j);
        if (!one_cell) v_transpose(points);
        UNROLL
        for (int i = 0; i < LANES; i++)
            sums[i % 2] = v_fma(weights[j + i], points[i], sums[i % 2]);
    }
    return sums[0] + sums[1];
}

static void interpolate(const tsm_grid *grid, const tsm_turns *turns, double *re, double *im) {
    const real size = (real)grid->size;
    for (int64_t i = 0; i < turns->count; i += LANES) {
        const int64_t left = turns->count - i;
        /* Real taps have a conjugate response at negative frequencies. */
        vec high = v_load_upto(turns->high + i, left), low = v_load_upto(turns->low + i, left);
        high -= v_round(high);
        mask negative = high < 0;
        vec position = v_abs(high) * size;
        vec shifted = v_select(position <= size, position, v_set(0)) + ROUNDING_SHIFT;
        vec z = 2 * v_fma(v_negate_where(negative, low), v_set(size),
                          position - (shifted - ROUNDING_SHIFT));

        vec weights[TSM_GRID_WIDTH];
        UNROLL
        for (int j = 0; j < TSM_GRID_WIDTH / 2; j++) {
            vec even = POLYNOMIAL(GRID_EVEN[j], z * z), odd = POLYNOMIAL(GRID_ODD[j], z * z);
            weights[j] = v_fma(z, odd, even);
            weights[TSM_GRID_WIDTH - 1 - j] = v_fnma(z, odd, even);
        }

        mask first_points = (mask)shifted - (mask)v_set(ROUNDING_SHIFT) - TSM_GRID_WIDTH / 2;
        int64_t cells[LANES];
        memcpy(cells, &first_points, sizeof cells);
        vec parts[2] = {0 * z, 0 * z};
        const bool one_cell = !v_any(shifted != shifted[0]);
        UNROLL
        for (int part = 0; part < 2; part++) {
            const double *values = part ? grid->im : grid->re;
            if (values)
                parts[part] = one_cell ? weigh(values, cells, true, weights)
                                       : weigh(values, cells, false, weights);
        }
        v_store_upto(re + i, parts[0], left);
        v_store_upto(im + i, v_negate_where(negative, parts[1]), left);
    }
}

static void correct_taps(const double *taps, int64_t first, int64_t count, int64_t size,
                         double *out) {
    for (int64_t i = 0; i < count; i += LANES) {
        vec x = (v_iota() + (real)(first + i)) * (4 / (real)size);
        vec corrected = v_load_upto(taps + i, count - i) * POLYNOMIAL(GRID_CORRECTION, x * x);
        v_store_upto(out + i, corrected, count - i);
    }
}

static void delay(double samples, const tsm_turns *turns, double *re, double *im, double *pairs) {
    for (int64_t i = 0; i < turns->count; i += LANES) {
        const int64_t left = turns->count - i;
        vec high = v_load_upto(turns->high + i, left), low = v_load_upto(turns->low + i, left);
        vec a = v_load_upto(re + i, left), b = v_load_upto(im + i, left), sine, cosine;
        v_sincos(v_reduce_product(high, low, v_set(samples)), &sine, &cosine);
        vec new_re = v_fma(a, cosine, b * sine), new_im = v_fnma(a, sine, b * cosine);
        if (pairs) {
            v_zip(new_re, new_im, &a, &b);
            v_store_upto(pairs + 2 * i, a, 2 * left);
            v_store_upto(pairs + 2 * i + LANES, b, 2 * left - LANES);
        } else {
            v_store_upto(re + i, new_re, left);
            v_store_upto(im + i, new_im, left);
        }
    }
}

const tsm_response_kernels KERNEL_TABLE(response) = {to_turns, sum_series, interpolate,
                                                     correct_taps, delay};
