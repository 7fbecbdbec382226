#include "response/symmetry.h"

#include <math.h>

tsm_symmetry tsm_find_symmetry(const double *taps, int64_t numtaps, int width, double tolerance) {
    double even = 0, odd = 0;
    for (int part = 0; part < width; part++)
        for (int64_t n = 0; n < (numtaps + 1) / 2; n++) {
            double early = taps[n * width + part], late = taps[(numtaps - 1 - n) * width + part];
            if (part == 1) late = -late;
            even += fabs(early + late);
            odd += fabs(early - late);
        }
    if (!isfinite(even + odd)) return TSM_ASYMMETRIC;
    if (odd <= tolerance * even) return TSM_SYMMETRIC;
    return even <= tolerance * odd ? TSM_ANTISYMMETRIC : TSM_ASYMMETRIC;
}
