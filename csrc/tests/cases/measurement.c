#include "cases/measurement.h"

#include <math.h>

#include "support/buffers.h"
#include "support/check.h"
#include "support/random.h"

#define TWO_PI 6.283185307179586476925286766559L
#define FS 100.0
#define POINTS_PER_LOBE 8
#define HUNDREDTH_DB 1.00116

typedef struct {
    tsm_spec spec;
    double gains[MOST_BANDS], cutoffs[MOST_BANDS], beta;
    double *taps;
    int64_t numtaps;
} problem;

/* Passbands and stopbands take turns, and the last is a stopband, which suits any length. */
static problem new_problem(measurement_case *c) {
    tsm_band *bands = new_buffer((size_t)c->band_count * sizeof *bands);
    problem p = {{bands, c->band_count, FS}, .numtaps = c->numtaps};
    const double share = FS / 2 / (double)c->band_count;
    for (int64_t i = 0; i < c->band_count; i++) {
        const double low = (double)i + 0.25 + 0.24 * random_real(&c->seed);
        const double high = (double)i + 0.75 + 0.24 * random_real(&c->seed);
        p.gains[i] = (c->band_count - i) % 2 ? 0 : 1 + random_real(&c->seed) / 2;
        bands[i] = (tsm_band){i ? low * share : 0, i + 1 < c->band_count ? high * share : FS / 2,
                              p.gains[i], pow(10, random_real(&c->seed) - 1.5)};
        if (i) p.cutoffs[i - 1] = (bands[i - 1].high + bands[i].low) / 2;
    }
    make_read_only(bands);
    p.beta = 4 + 4 * random_real(&c->seed);
    p.taps = new_buffer((size_t)c->numtaps * sizeof *p.taps);
    return p;
}

static void design(problem *p) {
    CHECK_OK(tsm_windowed_taps(&(tsm_ideal){p->cutoffs, p->gains, p->spec.band_count - 1, FS},
                               &(tsm_window){TSM_WINDOW_KAISER, &p->beta, 1}, 0, p->numtaps,
                               p->taps));
}

/* By Horner's rule. */
static long double deviation_at(const problem *p, const tsm_band *band, long double frequency) {
    const long double cosine = cosl(TWO_PI * frequency / FS), sine = sinl(TWO_PI * frequency / FS);
    long double re = 0, im = 0;
    for (int64_t n = 0; n < p->numtaps; n++) {
        const long double next_re = re * cosine - im * sine + p->taps[n];
        im = re * sine + im * cosine;
        re = next_re;
    }
    return fabsl(sqrtl(re * re + im * im) - band->gain);
}

/* The deviation is reached where the reading says, and exceeded nowhere on the grid. */
static void check_reading(const problem *p, const tsm_band *band, const tsm_band_reading *reading) {
    CHECK(band->low <= reading->frequency && reading->frequency <= band->high);
    CHECK_CLOSE(deviation_at(p, band, reading->frequency), reading->deviation,
                (HUNDREDTH_DB - 1) * reading->deviation + 1e-14, band - p->spec.bands);
    const long double width = band->high - band->low;
    const int points = (int)(POINTS_PER_LOBE * p->numtaps * width / FS) + 2;
    for (int i = 0; i <= points; i++) {
        const long double deviation = deviation_at(p, band, band->low + width * i / points);
        CHECK(deviation <= HUNDREDTH_DB * reading->deviation + 1e-14);
        CHECK(deviation <= band->deviation || !reading->meets);
    }
    CHECK(reading->meets || HUNDREDTH_DB * reading->deviation > band->deviation);
}

static tsm_measurement measure(const problem *p) {
    tsm_band_reading *readings = new_buffer((size_t)p->spec.band_count * sizeof *readings);
    tsm_measurement m;
    CHECK_OK(tsm_measure(p->taps, p->numtaps, &p->spec, &m, readings, NULL));
    double leakage = 0, ripple = 0, ratio = 0;
    bool meets = true;
    for (int64_t i = 0; i < p->spec.band_count; i++) {
        const tsm_band *band = &p->spec.bands[i];
        check_reading(p, band, &readings[i]);
        if (band->gain == 0) leakage = fmax(leakage, readings[i].deviation);
        if (band->gain != 0) ripple = fmax(ripple, readings[i].deviation / band->gain);
        ratio = fmax(ratio, readings[i].deviation / band->deviation);
        meets &= readings[i].meets != 0;
    }
    CHECK(meets == (m.verdict.meets != 0));
    CHECK_CLOSE(m.verdict.attenuation_db, -20 * log10(leakage), 1e-9, 0);
    CHECK_CLOSE(m.verdict.margin_db, -20 * log10(ratio), 1e-9, 0);
    CHECK_CLOSE(pow(10, -m.verdict.ripple_db / 20), fmax(1 - ripple, 0), 1e-12, 0);
    return m;
}

static void check_sweep(const problem *p, const tsm_verdict *wanted) {
    const int64_t lengths[] = {3, p->numtaps};
    const double betas[] = {p->beta, 1};
    const tsm_sweep_axes axes = {lengths, 2, {TSM_WINDOW_KAISER, betas, 1}, 2};
    tsm_verdict *cells = new_buffer(4 * sizeof *cells);
    CHECK_OK(tsm_sweep(&p->spec, &axes, cells, NULL));
    CHECK_CLOSE(cells[2].attenuation_db, wanted->attenuation_db, 0.01, 0);
    CHECK_CLOSE(cells[2].margin_db, wanted->margin_db, 0.01, 0);
    CHECK(!cells[2].meets == !wanted->meets || fabs(wanted->margin_db) < 0.01);
}

void check_measurement(measurement_case c) {
    describe("(measurement_case){%lld, %lld, %d, %d, %llu}", (long long)c.numtaps,
             (long long)c.band_count, c.skewed, c.tune, (unsigned long long)c.seed);
    const int mark = buffer_mark();
    problem p = new_problem(&c);
    design(&p);
    const tsm_measurement first = measure(&p);
    CHECK(first.phase_type == 2 - c.numtaps % 2 && first.delay == (double)(c.numtaps - 1) / 2);
    check_sweep(&p, &first.verdict);
    if (c.tune && c.band_count > 1) {
        double margin;
        CHECK_OK(tsm_tune(&p.spec, c.numtaps, NULL, &p.beta, p.cutoffs, &margin, NULL));
        design(&p);
        CHECK(margin <= measure(&p).verdict.margin_db && margin >= first.verdict.margin_db - 0.01);
    }
    if (c.skewed && c.numtaps > 1) {
        p.taps[0] += 0.01;
        const tsm_measurement skewed = measure(&p);
        CHECK(skewed.phase_type == 0 && isnan(skewed.delay));
    }
    release_buffers(mark);
}
