/* Every length around the vector widths, with the buffers against a guard page at either end. */
#include "cases/filtering.h"
#include "cases/response.h"
#include "cases/streaming.h"
#include "cases/windows.h"
#include "support/runner.h"

/* Every length up to two of the widest vectors, then those beside each further multiple of one. */
static int64_t next_length(int64_t n) { return n > 32 && n % 16 == 1 ? n + 14 : n + 1; }

#define EACH_LENGTH(n, first, last)                                                                \
    FOR_EACH(guard, side, GUARD_AFTER, GUARD_BEFORE)                                               \
        for (int64_t n = (place_guards(side), first); n <= last; n = next_length(n))

#define EACH_FLOAT(type)                                                                           \
    FOR_EACH(tsm_type, type, TSM_FLOAT32, TSM_FLOAT64, TSM_COMPLEX64, TSM_COMPLEX128)

/* In mode VALID the kernels work on the caller's memory itself, right up to both ends. */
TEST(edges, direct_outputs) {
    EACH_FLOAT(type)
        EACH_LENGTH(n, 1, 337) {
            check_convolution((convolution_case){
                {type, n + 4}, {type, 5}, .mode = TSM_MODE_VALID, .method = TSM_METHOD_DIRECT});
        }
}

TEST(edges, direct_taps) {
    EACH_FLOAT(type)
        EACH_LENGTH(n, 1, 129) {
            check_convolution((convolution_case){{type, n + n % 7},
                                                 {type % 2, n},
                                                 .mode = TSM_MODE_VALID,
                                                 .method = TSM_METHOD_DIRECT});
        }
}

TEST(edges, fft_blocks) {
    EACH_FLOAT(type)
        FOR_EACH(guard, side, GUARD_AFTER, GUARD_BEFORE) {
            place_guards(side);
            for (int64_t numtaps = 33; numtaps <= 129; numtaps += 96)
                for (int64_t block = 128; block <= 1024; block *= 2)
                    for (int64_t n = 2 * block - numtaps; n <= 2 * block - numtaps + 2; n++)
                        check_convolution((convolution_case){{type, n},
                                                             {type, numtaps},
                                                             .mode = TSM_MODE_VALID,
                                                             .method = TSM_METHOD_FFT});
        }
}

TEST(edges, transposed_channels) {
    EACH_FLOAT(type)
        EACH_LENGTH(n, 1, 33) {
            FOR_EACH(int64_t, channels, 2, 34 - n) {
                check_convolution((convolution_case){{type, n, channels, .layout = INTERLEAVED},
                                                     {TSM_FLOAT32, 2},
                                                     INTERLEAVED,
                                                     TSM_MODE_CAUSAL});
            }
        }
}

TEST(edges, converted_integers) {
    for (tsm_type type = TSM_INT8; type < TYPES; type++)
        EACH_LENGTH(n, 1, 17) {
            check_convolution((convolution_case){
                {type, 4 * n - 1, .exponent = 20}, {type, n, .exponent = 20}, .pad = n % 5});
        }
}

TEST(edges, rate_changes) {
    FOR_EACH(tsm_type, type, TSM_FLOAT32, TSM_COMPLEX128)
        EACH_LENGTH(n, 1, 65) {
            check_resampling((resampling_case){{type, n + 6}, {.length = n}, 1, 2, n - 1, -n / 2});
            check_resampling((resampling_case){{type, 4 * n}, {.length = 9}, n, 3, 4});
        }
}

TEST(edges, stream_chunks) {
    FOR_EACH(tsm_type, type, TSM_FLOAT32, TSM_COMPLEX128)
        EACH_LENGTH(n, 1, 65) {
            check_stream(
                (stream_case){{type, 2 * n}, {type, 7}, .chunks = {n, n}, .restore_at = n});
        }
}

TEST(edges, windows_and_designs) {
    FOR_EACH(tsm_window_kind, kind, TSM_WINDOW_HANN, TSM_WINDOW_KAISER)
        EACH_LENGTH(n, 1, 49) {
            check_window((window_case){kind, n, 1, side, false, .seed = (uint64_t)n});
            check_design((design_case){kind, n, 1, true, (uint64_t)n});
        }
}

TEST(edges, frequencies_and_taps) {
    EACH_LENGTH(n, 1, 49) {
        check_response((response_case){n, 50 - n, 1, n % 4 == 0, n % SYMMETRIES, SCATTERED, 2});
    }
}
