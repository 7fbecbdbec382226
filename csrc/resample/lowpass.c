/* The default filter of a rate change: a Kaiser design, with a margin over the 100 dB it promises.
 */
#include "runtime/os.h"
#include "runtime/sizes.h"
#include "tapsmith.h"

#define KEPT_BAND 0.9
#define BETA 10.45
#define HALF_LENGTH 68 /* in samples at the lower rate */

int64_t tsm_resample_numtaps(int64_t up, int64_t down) {
    if (up < 1 || down < 1 || max64(up, down) > (TSM_MAX_TAPS - 1) / (2 * HALF_LENGTH)) return -1;
    return up == 1 && down == 1 ? 1 : 2 * HALF_LENGTH * max64(up, down) + 1;
}

static tsm_status design(int64_t up, int64_t down, int64_t numtaps, double *taps) {
    const double cutoff = (1 + KEPT_BAND) / 2 / (double)max64(up, down), gains[] = {1, 0},
                 beta = BETA;
    tsm_status status =
        tsm_windowed_taps(&(tsm_ideal){&cutoff, gains, 1, 2},
                          &(tsm_window){TSM_WINDOW_KAISER, &beta, 1}, 1, numtaps, taps);
    if (status != TSM_OK) return status;
    /* Give every phase exactly the same gain at zero frequency, so that a constant stays constant.
     * A phase and its mirror image get the same factor, which keeps the symmetry exact. */
    for (int64_t phase = 0; phase < up; phase++) {
        const int64_t mirror = (numtaps - 1 - phase) % up;
        if (mirror < phase) continue;
        double sum = 0;
        for (int64_t k = phase; k < numtaps; k += up)
            sum += taps[k];
        for (int64_t k = phase; k < numtaps; k += up) {
            taps[k] /= sum * (double)up;
            if (mirror != phase) taps[numtaps - 1 - k] = taps[k];
        }
    }
    return TSM_OK;
}

tsm_status tsm_resample_taps(int64_t up, int64_t down, double *taps) {
    if (up < 1 || down < 1) return TSM_ERROR_ARGUMENT;
    const int64_t numtaps = tsm_resample_numtaps(up, down);
    if (numtaps < 0) return TSM_ERROR_TOO_LARGE;
    const tsm_fp_mode mode = tsm_fp_flush_subnormals();
    const tsm_status status = design(up, down, numtaps, taps);
    tsm_fp_restore(mode);
    return status;
}
