#include "cases/windows.h"

#include "support/runner.h"

TEST(windows, every_kind_follows_its_formula) {
    for (tsm_window_kind kind = 0; kind < WINDOW_KINDS; kind++)
        FOR_EACH(int64_t, length, 0, 1, 2, 3, 16, 37, 2051)
            FOR_EACH(bool, periodic, false, true) {
                check_window((window_case){kind, length, 2, periodic, length == 16, .seed = kind});
            }
}

TEST(windows, long_ones_and_large_batches_span_tasks) {
    check_window((window_case){TSM_WINDOW_KAISER, 70001, 2, .workers = 3});
    check_window((window_case){TSM_WINDOW_SAMPLES, 70000, 1, true, true});
    check_window((window_case){TSM_WINDOW_KAISER, 300, 120, .workers = 3});
}

TEST(windows, blackman_ends_at_exactly_zero) {
    double w[257];
    CHECK_OK(tsm_window_fill(&(tsm_window){TSM_WINDOW_BLACKMAN}, 1, 257, 0, TSM_FLOAT64, w, NULL));
    CHECK(w[0] == 0 && w[128] == 1 && w[256] == 0);
}

TEST(windows, kaiser_is_finite_for_any_beta) {
    double w[64];
    const double betas[] = {710, 1e308};
    CHECK_OK(tsm_window_fill(&(tsm_window){TSM_WINDOW_KAISER, betas, 1}, 1, 64, 0, TSM_FLOAT64, w,
                             NULL));
    CHECK_CLOSE(w[31], 0.91449269336407059, 1e-14, 31);
    CHECK_OK(tsm_window_fill(&(tsm_window){TSM_WINDOW_KAISER, betas + 1, 1}, 1, 63, 0, TSM_FLOAT64,
                             w, NULL));
    for (int n = 0; n < 63; n++)
        CHECK_CLOSE(w[n], n == 31, 0, n);
}

TEST(windows, designs_are_the_ideal_response_times_the_window) {
    for (tsm_window_kind kind = 0; kind < WINDOW_KINDS; kind++)
        FOR_EACH(int64_t, numtaps, 1, 2, 31, 40) {
            check_design((design_case){kind, numtaps, (kind + numtaps) % 4, true, kind});
        }
    check_design((design_case){TSM_WINDOW_KAISER, 2049, 2, true, 1});
}
