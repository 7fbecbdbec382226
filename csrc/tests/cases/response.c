#include "cases/response.h"

#include <float.h>
#include <math.h>

#include "support/buffers.h"
#include "support/check.h"
#include "support/random.h"

#define TWO_PI 6.283185307179586476925286766559L
#define MOST_PRODUCTS 20000 /* for the frequencies that are sampled in one check */

static double *new_doubles(int64_t count) { return new_buffer((size_t)count * sizeof(double)); }

static const double *new_taps(const response_case *c, uint64_t *state) {
    const int width = c->complex_taps ? 2 : 1;
    double *taps = new_doubles(c->batch * c->numtaps * width);
    for (double *row = taps; row < taps + c->batch * c->numtaps * width; row += c->numtaps * width)
        for (int64_t n = 0; n < c->numtaps; n++)
            for (int part = 0; part < width; part++) {
                const int64_t mirror = c->numtaps - 1 - n;
                const int sign = (c->symmetry == SYMMETRIC) == (part == 0) ? 1 : -1;
                double *tap = &row[n * width + part];
                *tap = random_real(state);
                if (c->symmetry != ASYMMETRIC && mirror <= n)
                    *tap = mirror == n && sign < 0 ? 0 : sign * row[mirror * width + part];
            }
    make_read_only(taps);
    return taps;
}

static const double *new_frequencies(const response_case *c, uint64_t *state) {
    static const double wild[] = {NAN, INFINITY, -INFINITY, DBL_MAX, -1e300, 1e18, 5e-324, -0.0};
    double *freqs = new_doubles(c->count);
    for (int64_t i = 0; i < c->count; i++) {
        double turns = c->grid == UNIFORM ? 0.5 * (double)i / (double)c->count : random_real(state);
        if (c->grid == NEAR_ENDS) turns = (double)(i % 2) / 2 + ldexp(turns, -(int)(4 + i % 56));
        freqs[i] = c->grid == WILD && !random_below(state, 3)
                       ? wild[random_below(state, COUNT_OF(wild))]
                       : turns * c->fs;
    }
    make_read_only(freqs);
    return freqs;
}

/* The sums of h[n] z^n and of n h[n] z^n for z = exp(-2 pi i turns), and of the magnitudes. */
typedef struct {
    long double re, im, ramp_re, ramp_im, magnitude;
} sums;

static sums sum_directly(const response_case *c, const double *taps, long double turns) {
    const long double cosine = cosl(TWO_PI * turns), sine = -sinl(TWO_PI * turns);
    long double power_re = 1, power_im = 0;
    sums s = {0};
    for (int64_t n = 0; n < c->numtaps; n++) {
        const double a = taps[c->complex_taps ? 2 * n : n],
                     b = c->complex_taps ? taps[2 * n + 1] : 0;
        const long double re = a * power_re - b * power_im, im = a * power_im + b * power_re;
        s.re += re, s.im += im, s.ramp_re += n * re, s.ramp_im += n * im;
        s.magnitude += hypot(a, b);
        const long double next_re = power_re * cosine - power_im * sine;
        power_im = power_re * sine + power_im * cosine;
        power_re = next_re;
    }
    return s;
}

typedef struct {
    double *dtft, *amplitude, *delay;
} results;

static void check_point(const response_case *c, const double *taps, double frequency,
                        const results *got, int64_t at) {
    if (!isfinite(frequency)) {
        CHECK(isnan(got->dtft[2 * at]) && isnan(got->dtft[2 * at + 1]) && isnan(got->delay[at]));
        CHECK(c->symmetry == ASYMMETRIC || isnan(got->amplitude[at]));
        return;
    }
    if (fabs(frequency) > c->fs) return; /* the bound is promised within fs */
    const long double turns = (long double)frequency / c->fs, centre = (c->numtaps - 1) / 2.0L;
    const sums s = sum_directly(c, taps, turns);
    const long double bound = (8 + c->numtaps) * DBL_EPSILON * s.magnitude;
    CHECK_CLOSE(got->dtft[2 * at], s.re, bound, at);
    CHECK_CLOSE(got->dtft[2 * at + 1], s.im, bound, at);
    if (c->symmetry != ASYMMETRIC) {
        const long double cosine = cosl(TWO_PI * turns * centre),
                          sine = sinl(TWO_PI * turns * centre);
        const long double amplitude =
            c->symmetry == SYMMETRIC ? s.re * cosine - s.im * sine : s.re * sine + s.im * cosine;
        CHECK_CLOSE(got->amplitude[at], amplitude, bound, at);
        CHECK_CLOSE(got->delay[at], centre, 0, at);
        return;
    }
    /* The delay is a quotient of two sums, and inherits the bound of each. */
    const long double size = hypotl(s.re, s.im), ramp = hypotl(s.ramp_re, s.ramp_im);
    if (size > 1e-6 * s.magnitude)
        CHECK_CLOSE(got->delay[at], (s.ramp_re * s.re + s.ramp_im * s.im) / (size * size),
                    2 * bound * (c->numtaps + ramp / size) / size, at);
}

void check_response(response_case c) {
    describe("(response_case){%lld, %lld, %lld, %d, %d, %d, %.17g, %d, %llu}", (long long)c.numtaps,
             (long long)c.count, (long long)c.batch, c.complex_taps, c.symmetry, c.grid, c.fs,
             c.workers, (unsigned long long)c.seed);
    const int mark = buffer_mark();
    const int64_t total = c.batch * c.count;
    const double *taps = new_taps(&c, &c.seed), *freqs = new_frequencies(&c, &c.seed);
    const results got = {new_doubles(2 * total), new_doubles(total), new_doubles(total)};
    const tsm_type type = c.complex_taps ? TSM_COMPLEX128 : TSM_FLOAT64;
    const tsm_control control = {.workers = c.workers};
    CHECK_OK(tsm_dtft(type, taps, c.batch, c.numtaps, freqs, c.count, c.fs, got.dtft, &control));
    CHECK_OK(
        tsm_group_delay(type, taps, c.batch, c.numtaps, freqs, c.count, c.fs, got.delay, &control));
    const bool linear =
        c.symmetry != ASYMMETRIC || c.batch == 0 || (c.numtaps == 1 && !c.complex_taps);
    CHECK_STATUS(tsm_amplitude(type, taps, c.batch, c.numtaps, freqs, c.count, c.fs, got.amplitude,
                               &control),
                 linear ? TSM_OK : TSM_ERROR_PHASE);
    if (!linear) check_unwritten(got.amplitude);

    const int64_t skip = (total * (c.numtaps + 30) / MOST_PRODUCTS) | 1;
    for (int64_t at = 0; at < total; at++) {
        const double frequency = freqs[at % c.count];
        if (at % skip == 0 || at == total - 1)
            check_point(&c, taps + at / c.count * c.numtaps * (c.complex_taps ? 2 : 1), frequency,
                        &got, at);
        else if (fabs(frequency) <= c.fs)
            CHECK(isfinite(got.dtft[2 * at] + got.dtft[2 * at + 1] + got.delay[at]));
    }
    release_buffers(mark);
}
