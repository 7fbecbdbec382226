#include "cases/response.h"

#include "support/runner.h"

/* Short filters sum a series, and long ones at many frequencies interpolate a grid. */
TEST(response, both_algorithms_meet_the_bound) {
    FOR_EACH(int64_t, numtaps, 1, 30, 31, 600, 601) {
        for (symmetry s = 0; s < SYMMETRIES; s++)
            for (grid g = 0; g < GRIDS; g++)
                check_response((response_case){numtaps, numtaps > 100 ? 400 : 20, 1, (s + g) % 2, s,
                                               g, 48000, .seed = g});
    }
}

TEST(response, batches_and_many_frequencies_span_tasks) {
    check_response((response_case){21, 9300, 1, false, SYMMETRIC, UNIFORM, 2, 3});
    check_response((response_case){90, 200, 40, true, ASYMMETRIC, SCATTERED, 2, 3});
    check_response((response_case){20000, 500, 1, false, ASYMMETRIC, SCATTERED, 2, 3});
}

TEST(response, group_delay_at_a_zero_is_the_limit) {
    const double boxcar[] = {1, 1, 1, 1}, quarter = 0.5, nyquist = 1;
    double delay;
    CHECK_OK(tsm_group_delay(TSM_FLOAT64, boxcar, 1, 4, &quarter, 1, 2, &delay, NULL));
    CHECK(delay == 1.5);
    /* (1 + z)(2 + z): half a sample from the first factor, and -1 from the second. */
    CHECK_OK(tsm_group_delay(TSM_FLOAT64, (double[]){2, 3, 1}, 1, 3, &nyquist, 1, 2, &delay, NULL));
    CHECK_CLOSE(delay, -0.5, 1e-12, 0);
}
