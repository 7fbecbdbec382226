/* The transform treats n complex points as a polynomial modulo x^n - i, and evaluates it at the n
 * roots of that modulus. A product of spectra is then a convolution whose overflow wraps round
 * times i, and overlap-save discards what wraps. A real block of 2n samples needs no extra step:
 * with its second half as the imaginary part, it is already reduced modulo x^n - i.
 *
 * A pass of radix R splits a block modulo x^m - c into R blocks modulo the factors x^(m/R) - c'. It
 * twists part j of the block by r^j, where r^R = c, and takes a plain R-point DFT. The twists
 * depend on the block alone, so passes need no shuffles, and spectra stay in bit-reversed order.
 * When the blocks have shrunk to one vector, a leaf transposes LANES of them and does the last pass
 * with a different block in each lane.
 *
 * Block b of 2^d has c = exp(2 pi i (1/4 + reverse_bits(b, d)) / 2^d).
 */
#include "fft/plan.h"

#include <stdatomic.h>

#include "runtime/dispatch.h"
#include "runtime/sizes.h"
#include "runtime/workspace.h"

/* Larger transforms build each leaf's twists from two small tables, to stay in the cache. */
#define FULL_LEAF_TABLE_BYTES 65536
#define MAX_LANES 16

static _Atomic(tsm_fft_plan *) plans[2][TSM_FFT_MAX_LOG_SIZE + 1];

static int log_lanes(tsm_precision precision) {
    return ceil_log2(tsm_kernels->vector_bytes) - (precision == TSM_SINGLE ? 2 : 3);
}

int tsm_fft_min_log_size(tsm_precision precision) {
    return (int)max64(2 * log_lanes(precision) + 1, 5);
}

static int64_t reverse_bits(int64_t value, int bits) {
    uint32_t v = __builtin_bswap32((uint32_t)value);
    v = (v & 0xF0F0F0F0) >> 4 | (v & 0x0F0F0F0F) << 4;
    v = (v & 0xCCCCCCCC) >> 2 | (v & 0x33333333) << 2;
    v = (v & 0xAAAAAAAA) >> 1 | (v & 0x55555555) << 1;
    return (int64_t)((uint64_t)v >> (32 - bits));
}

/* Writes r^1 to r^(radix - 1) for `lanes` roots r, given in turns: each power as `lanes` real
 * parts, then `lanes` imaginary parts. Returns the end of what it wrote. */
static char *write_powers(char *table, tsm_precision precision, const double *roots, int lanes,
                          int radix) {
    double sines[MAX_LANES * MAX_LANES] = {0}, cosines[MAX_LANES * MAX_LANES];
    const int count = (radix - 1) * lanes;
    for (int i = 0; i < count; i++)
        sines[i] = roots[i % lanes] * (i / lanes + 1);
    tsm_kernels->window->sincos(sines, sines, cosines, count);
    for (int i = 0; i < count; i++) {
        int at = i / lanes * 2 * lanes + i % lanes;
        if (precision == TSM_SINGLE)
            ((float *)table)[at] = (float)cosines[i],
                    ((float *)table)[at + lanes] = (float)sines[i];
        else
            ((double *)table)[at] = cosines[i], ((double *)table)[at + lanes] = sines[i];
    }
    return table + 2 * count * (precision == TSM_SINGLE ? 4 : 8);
}

/* The root r, in turns, of block `block` at `depth`, for a pass of radix 2^log_radix. */
static double root_of(int64_t block, int depth, int log_radix) {
    return (0.25 + (double)reverse_bits(block, depth)) /
           (double)(INT64_C(1) << (depth + log_radix));
}

/* As few passes as the registers allow, as even as possible, and at least two: the first also
 * reads and writes the caller's memory, and gets the smallest radix. */
static void choose_radices(tsm_fft_plan *plan, int stages, int max_log_radix) {
    plan->passes = (int)ceil_div(stages, max_log_radix);
    for (int pass = 0; pass < plan->passes; pass++)
        plan->log_radix[pass] = (stages + pass) / plan->passes;
}

static tsm_fft_plan *build_plan(tsm_precision precision, int log_size) {
    const int log_leaf = log_lanes(precision), lanes = 1 << log_leaf, depth = log_size - log_leaf;
    const int64_t pair_bytes = precision == TSM_SINGLE ? 8 : 16, vectors = INT64_C(1) << depth;
    const bool full = (pair_bytes << log_size) <= FULL_LEAF_TABLE_BYTES;
    size_t bytes = 0;
    tsm_carve(&bytes, sizeof(tsm_fft_plan));
    size_t leaf_at = tsm_carve(&bytes, pair_bytes * lanes * (full ? vectors : lanes));
    size_t offsets_at = tsm_carve(&bytes, full ? 0 : pair_bytes * vectors);
    size_t twists_at = tsm_carve(&bytes, pair_bytes * vectors);
    char *memory = tsm_allocate(bytes);
    if (!memory) return NULL;

    tsm_fft_plan *plan = (tsm_fft_plan *)memory;
    *plan = (tsm_fft_plan){.log_size = log_size,
                           .leaf_twists = memory + leaf_at,
                           .leaf_offsets = full ? NULL : memory + offsets_at};
    choose_radices(plan, depth, tsm_kernels->fft[precision]->max_log_radix);

    char *next = memory + twists_at;
    for (int pass = 0, done = 0; pass < plan->passes; done += plan->log_radix[pass++]) {
        plan->twists[pass] = next;
        for (int64_t block = 0; block < INT64_C(1) << done; block++) {
            double root = root_of(block, done, plan->log_radix[pass]);
            next = write_powers(next, precision, &root, 1, 1 << plan->log_radix[pass]);
        }
    }

    /* Bit reversal is additive, so a leaf's roots are those of the first leaf times one offset. */
    char *leaf = memory + leaf_at, *offsets = memory + offsets_at;
    for (int64_t first = 0; first < vectors; first += lanes) {
        double roots[MAX_LANES];
        for (int lane = 0; lane < lanes; lane++)
            roots[lane] = root_of(first + lane, depth, log_leaf);
        double offset = roots[0] - root_of(0, depth, log_leaf);
        if (full || first == 0) leaf = write_powers(leaf, precision, roots, lanes, lanes);
        if (!full) offsets = write_powers(offsets, precision, &offset, 1, lanes);
    }
    return plan;
}

/* No lock, so nothing can be left locked by a fork. Threads that race build the same plan. */
const tsm_fft_plan *tsm_fft_get_plan(tsm_precision precision, int log_size) {
    tsm_fft_plan *known = plans[precision][log_size];
    if (known) return known;
    tsm_fft_plan *built = build_plan(precision, log_size);
    if (!built || atomic_compare_exchange_strong(&plans[precision][log_size], &known, built))
        return built;
    tsm_free(built);
    return known;
}

void tsm_fft_sort_real_spectrum(const tsm_fft_plan *plan, const double *spectrum, double *re,
                                double *im) {
    const int log_leaf = log_lanes(TSM_DOUBLE), lanes = 1 << log_leaf;
    const int depth = plan->log_size - log_leaf;
    const int64_t points = INT64_C(1) << plan->log_size, leaves = points / lanes / lanes;
    int64_t lane_bins[MAX_LANES];
    for (int lane = 0; lane < lanes; lane++)
        lane_bins[lane] = reverse_bits(lane, log_leaf);
    /* Root k is at -(2k + 1/2) / L cycles: entry 2k conjugated, or entry L - 2k - 1 as it is.
     * Going through the leaves in the order of their bins keeps the writes sequential. */
    for (int64_t leaf_bin = 0; leaf_bin < leaves; leaf_bin++) {
        const double *leaf =
            spectrum + reverse_bits(leaf_bin, depth - log_leaf) * 2 * lanes * lanes;
        for (int row = 0; row < lanes; row++, leaf += 2 * lanes)
            for (int lane = 0; lane < lanes; lane++) {
                int64_t k = leaf_bin + (lane_bins[lane] + lane_bins[row] * lanes) * leaves;
                int64_t j = row % 2 ? 2 * (points - k) - 1 : 2 * k;
                re[j] = leaf[lane];
                im[j] = row % 2 ? leaf[lanes + lane] : -leaf[lanes + lane];
            }
    }
}
