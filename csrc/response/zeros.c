/* With moments M[k] = sum t^k h exp(-i w t) about the centre, a zero of order m has
 * M[0] = ... = M[m-1] = 0, and the delay beside it tends to Re(M[m+1] / M[m]) / (m + 1). */
#include "response/zeros.h"

#include <float.h>
#include <math.h>

#include "runtime/dispatch.h"
#include "runtime/sizes.h"

#define CHUNK 256
#define MOST_MOMENTS 34

typedef struct {
    double re, im, size; /* the last bounds the first two, and sets their rounding */
} moment;

/* t is scaled to run from -1 to 1. */
static inline void add_moments(const double *taps, int64_t numtaps, int width, double turns,
                               int count, moment *moments) {
    const double centre = (double)(numtaps - 1) / 2;
    for (int64_t first = 0; first < numtaps; first += CHUNK) {
        double sines[CHUNK], cosines[CHUNK];
        const int length = (int)min64(CHUNK, numtaps - first);
        for (int i = 0; i < length; i++)
            sines[i] = turns * ((double)first + i - centre);
        tsm_kernels->window->sincos(sines, sines, cosines, length);
        for (int i = 0; i < length; i++) {
            const double *tap = taps + (first + i) * width, t = ((double)first + i) / centre - 1;
            const double a = tap[0], b = width == 2 ? tap[1] : 0;
            moment term = {a * cosines[i] + b * sines[i], b * cosines[i] - a * sines[i],
                           fabs(a) + fabs(b)};
            for (int k = 0; k < count; k++) {
                moments[k] = (moment){moments[k].re + term.re, moments[k].im + term.im,
                                      moments[k].size + term.size};
                term = (moment){term.re * t, term.im * t, term.size * fabs(t)};
            }
        }
    }
}

/* NaN if the first `count` moments all vanish. */
static inline double limit_from(const double *taps, int64_t numtaps, int width, double turns,
                                int count) {
    moment moments[MOST_MOMENTS] = {0};
    add_moments(taps, numtaps, width, turns, count, moments);
    for (int m = 1; m + 1 < count && m < numtaps; m++) {
        const moment at = moments[m], next = moments[m + 1];
        const double norm = hypot(at.re, at.im);
        if (norm > 64 * DBL_EPSILON * (double)numtaps * at.size &&
            norm > TSM_NEAR_A_ZERO * hypot(next.re, next.im))
            return (double)(numtaps - 1) / 2 *
                   (next.re * (at.re / norm) + next.im * (at.im / norm)) / norm / (m + 1);
    }
    return NAN;
}

double tsm_delay_at_zero(const double *taps, int64_t numtaps, int width, double turns) {
    double limit = limit_from(taps, numtaps, width, turns, 3); /* most zeros are simple */
    if (isnan(limit)) limit = limit_from(taps, numtaps, width, turns, MOST_MOMENTS);
    /* Where the response is lost in rounding, any delay is as good as the centre's. */
    return isnan(limit) ? 0 : limit;
}
