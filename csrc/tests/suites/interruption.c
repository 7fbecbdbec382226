#include "support/calls.h"
#include "support/faults.h"
#include "support/runner.h"

static _Thread_local bool is_caller;

/* Says stop just once, when the count of polls has run down. */
static int count_down(void *polls_left) {
    CHECK(is_caller);
    return (*(int *)polls_left)-- == 0;
}

TEST(interruption, every_long_call_stops_and_streams_carry_on) {
    is_caller = true;
    hurry_clock(true);
    for (int index = 0; index < call_count(); index++) {
        const call c = new_call(index);
        if (c.extent == BRIEF) continue;
        const tsm_array wanted = plain_result(&c), y = new_result(&c);
        const int64_t live = allocations_live();
        FOR_EACH(int, polls, 0, 1, 3) {
            int left = polls;
            const tsm_status status =
                c.run(&c, &y, &(tsm_control){polls ? 2 : 1, count_down, &left});
            CHECK_STATUS(status, left < 0 ? TSM_ERROR_INTERRUPTED : TSM_OK);
            CHECK(left < 0 || polls > 0);
            if (status == TSM_OK || is_stream(&c)) check_identical(&y, &wanted);
            CHECK(allocations_live() == live);
        }
        release_buffers(0);
    }
}

/* A million taps on a million samples, which left alone would take many seconds. */
TEST(interruption, the_real_clock_ends_a_long_call) {
    is_caller = true;
    const float one = 1;
    const tsm_array x = {(void *)&one, TSM_FLOAT32, 1, {1 << 20}, {0}};
    const tsm_array y = new_output(&x, &x, TSM_FLOAT32, 1 << 20, PLANAR);
    int left = 0;
    CHECK_STATUS(tsm_convolve(&x, &x, &y, TSM_MODE_CAUSAL, TSM_PAD_ZEROS, TSM_METHOD_DIRECT,
                              &(tsm_control){2, count_down, &left}),
                 TSM_ERROR_INTERRUPTED);
}
