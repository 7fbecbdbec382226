/* The group delay at a zero of the response, where its usual quotient is 0 / 0. */
#pragma once

#include <stdint.h>

#define TSM_NEAR_A_ZERO 1e-4 /* a distance in radians, times half the filter's length */

/* The limit from either side, less the delay of the taps' centre. Taps are `width` doubles each,
 * and the frequency is in cycles per sample. */
double tsm_delay_at_zero(const double *taps, int64_t numtaps, int width, double turns);
