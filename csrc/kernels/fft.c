/* The FFT that fft/plan.c describes. It recurses depth first, so that a convolution finishes with
 * each block, product and inverse included, while the block is in the cache. */
#include "kernels/butterflies.h"
#include "kernels/kernels.h"

#define MAX_LOG_RADIX (REGISTERS == 32 ? 3 : 2)
#define MAX_RADIX (1 << MAX_LOG_RADIX)
#define CACHE_LINE 64

/* Calls function(radix, ...) with a radix that is known at compile time. */
#define WITH_RADIX(log_radix, function, ...)                                                       \
    do {                                                                                           \
        if ((log_radix) == MAX_LOG_RADIX)                                                          \
            function(MAX_RADIX, __VA_ARGS__);                                                      \
        else if ((log_radix) == 2)                                                                 \
            function(4, __VA_ARGS__);                                                              \
        else                                                                                       \
            function(2, __VA_ARGS__);                                                              \
    } while (0)

enum { FORWARD = 1, INVERSE = 2, CONVOLVE = FORWARD | INVERSE };

typedef struct {
    const tsm_fft_plan *plan;
    int steps;
    cvec *work;
    const cvec *filter;
    const char *next_input, *next_output;
    int64_t prefetched, prefetch_end;
} transform;

INLINE void load_twists(const tsm_fft_plan *plan, int pass, int64_t block, int radix, cvec *out) {
    const real *table = (const real *)plan->twists[pass] + block * 2 * (radix - 1);
    UNROLL
    for (int j = 0; j < radix - 1; j++)
        out[j] = (cvec){v_set(table[2 * j]), v_set(table[2 * j + 1])};
}

/* ---- The outer pass, between the caller's block and the work area ---- */

INLINE void read_pass(int radix, const tsm_fft_plan *plan, bool pairs, const real *block,
                      cvec *work) {
    const int64_t points = INT64_C(1) << plan->log_size, part = points / LANES / radix;
    cvec twists[MAX_RADIX - 1], x[MAX_RADIX];
    load_twists(plan, 0, 0, radix, twists);
    for (int64_t i = 0; i < part; i++) {
        UNROLL
        for (int j = 0; j < radix; j++) {
            const int64_t at = (i + j * part) * LANES;
            if (pairs)
                v_unzip(v_load(block + 2 * at), v_load(block + 2 * at + LANES), &x[j].re, &x[j].im);
            else
                x[j] = (cvec){v_load(block + at), v_load(block + points + at)};
        }
        split_block(x, radix, twists);
        UNROLL
        for (int j = 0; j < radix; j++)
            work[i + j * part] = x[j];
    }
}

INLINE void write_pass(int radix, const tsm_fft_plan *plan, bool pairs, const cvec *work,
                       int64_t skip, real *out) {
    const int64_t points = INT64_C(1) << plan->log_size, part = points / LANES / radix;
    cvec twists[MAX_RADIX - 1], x[MAX_RADIX];
    load_twists(plan, 0, 0, radix, twists);
    for (int64_t i = 0; i < part; i++) {
        UNROLL
        for (int j = 0; j < radix; j++)
            x[j] = work[i + j * part];
        join_block(x, radix, twists);
        UNROLL
        for (int j = 0; j < radix; j++) {
            const int64_t at = (i + j * part) * LANES * (pairs ? 2 : 1) - skip;
            const int64_t second_at = at + (pairs ? LANES : points);
            vec first = x[j].re, second = x[j].im;
            if (pairs) v_zip(x[j].re, x[j].im, &first, &second);
            if (at >= 0) v_store(out + at, first);
            if (second_at >= 0) v_store(out + second_at, second);
        }
    }
}

static void read_block(const tsm_fft_plan *plan, bool pairs, const real *block, cvec *work) {
    if (pairs)
        WITH_RADIX(plan->log_radix[0], read_pass, plan, true, block, work);
    else
        WITH_RADIX(plan->log_radix[0], read_pass, plan, false, block, work);
}

/* Every input reaches every point of its part, so one point of each part shows a NaN or an
 * overflow anywhere. */
static bool write_block(const tsm_fft_plan *plan, bool pairs, const cvec *work, int64_t skip,
                        real *out) {
    const int64_t vectors = (INT64_C(1) << plan->log_size) / LANES;
    vec zero = v_set(0);
    for (int64_t i = 0; i < vectors; i += vectors >> plan->log_radix[0])
        zero += 0 * work[i].re + 0 * work[i].im;
    if (v_any(zero != 0)) return false;
    if (pairs)
        WITH_RADIX(plan->log_radix[0], write_pass, plan, true, work, skip, out);
    else
        WITH_RADIX(plan->log_radix[0], write_pass, plan, false, work, skip, out);
    return true;
}

/* ---- Inner passes ---- */

/* Asks for a few more lines of the next block, so that memory works while the FPU does. */
INLINE void prefetch(transform *t, int64_t *done, int bytes) {
    if (*done >= t->prefetch_end) return;
    UNROLL
    for (int at = 0; at < bytes; at += CACHE_LINE) {
        __builtin_prefetch(t->next_input + *done + at, 0, 2);
        __builtin_prefetch(t->next_output + *done + at, 0, 2);
    }
    *done += bytes;
}

INLINE void inner_pass(int radix, transform *t, bool forward, int pass, int64_t first_block,
                       int64_t blocks, int64_t vectors) {
    const int64_t part = vectors / radix;
    int64_t prefetched = t->prefetched;
    for (int64_t block = first_block; block < first_block + blocks; block++) {
        cvec twists[MAX_RADIX - 1], x[MAX_RADIX], *data = t->work + block * vectors;
        load_twists(t->plan, pass, block, radix, twists);
        for (int64_t i = 0; i < part; i++) {
            prefetch(t, &prefetched,
                     radix * VECTOR_BYTES / 2 < CACHE_LINE ? CACHE_LINE : radix * VECTOR_BYTES / 2);
            UNROLL
            for (int j = 0; j < radix; j++)
                x[j] = data[i + j * part];
            if (forward)
                split_block(x, radix, twists);
            else
                join_block(x, radix, twists);
            UNROLL
            for (int j = 0; j < radix; j++)
                data[i + j * part] = x[j];
        }
    }
    t->prefetched = prefetched;
}

static void split_pass(transform *t, int pass, int64_t first, int64_t blocks, int64_t vectors) {
    WITH_RADIX(t->plan->log_radix[pass], inner_pass, t, true, pass, first, blocks, vectors);
}

static void join_pass(transform *t, int pass, int64_t first, int64_t blocks, int64_t vectors) {
    WITH_RADIX(t->plan->log_radix[pass], inner_pass, t, false, pass, first, blocks, vectors);
}

/* ---- Leaves ---- */

INLINE void transpose_leaf(cvec *x) {
    vec rows[LANES];
    UNROLL
    for (int j = 0; j < LANES; j++)
        rows[j] = x[j].re;
    v_transpose(rows);
    UNROLL
    for (int j = 0; j < LANES; j++) {
        x[j].re = rows[j];
        rows[j] = x[j].im;
    }
    v_transpose(rows);
    UNROLL
    for (int j = 0; j < LANES; j++)
        x[j].im = rows[j];
}

INLINE void leaves_with(int steps, transform *t, int64_t first_vector, int64_t vectors) {
    const tsm_fft_plan *plan = t->plan;
    int64_t prefetched = t->prefetched;
    for (int64_t leaf = first_vector / LANES; leaf < (first_vector + vectors) / LANES; leaf++) {
        cvec x[LANES], built[LANES - 1], *data = t->work + leaf * LANES;
        const cvec *twists = plan->leaf_twists;
        if (plan->leaf_offsets) {
            const real *offsets = (const real *)plan->leaf_offsets + leaf * 2 * (LANES - 1);
            UNROLL
            for (int j = 0; j < LANES - 1; j++)
                built[j] =
                    c_multiply(twists[j], (cvec){v_set(offsets[2 * j]), v_set(offsets[2 * j + 1])});
            twists = built;
        } else {
            twists += leaf * (LANES - 1);
        }
        UNROLL
        for (int j = 0; j < LANES; j++)
            x[j] = data[j];
        if (steps & FORWARD) {
            transpose_leaf(x);
            if (steps == CONVOLVE) prefetch(t, &prefetched, LANES * VECTOR_BYTES / 2);
            split_block(x, LANES, twists);
        }
        if (steps == CONVOLVE) {
            UNROLL
            for (int j = 0; j < LANES; j++)
                x[j] = c_multiply(x[j], t->filter[leaf * LANES + j]);
        }
        if (steps & INVERSE) {
            join_block(x, LANES, twists);
            if (steps == CONVOLVE) prefetch(t, &prefetched, LANES * VECTOR_BYTES / 2);
            transpose_leaf(x);
        }
        UNROLL
        for (int j = 0; j < LANES; j++)
            data[j] = x[j];
    }
    t->prefetched = prefetched;
}

static void leaves(transform *t, int64_t first_vector, int64_t vectors) {
    if (t->steps == CONVOLVE)
        leaves_with(CONVOLVE, t, first_vector, vectors);
    else if (t->steps == FORWARD)
        leaves_with(FORWARD, t, first_vector, vectors);
    else
        leaves_with(INVERSE, t, first_vector, vectors);
}

#define CACHED_VECTORS (8192 / (int64_t)sizeof(cvec))

/* Does pass number `pass` and all below it, on `blocks` blocks of `vectors` each. */
static void descend(transform *t, int pass, int64_t first, int64_t blocks, int64_t vectors) {
    if (pass == t->plan->passes) {
        leaves(t, first, blocks);
        return;
    }
    const int log_radix = t->plan->log_radix[pass];
    const int64_t at_once =
        vectors >= CACHED_VECTORS ? 1 : CACHED_VECTORS >> __builtin_ctzll((uint64_t)vectors);
    for (int64_t block = first; block < first + blocks; block += at_once) {
        const int64_t count = at_once < blocks ? at_once : blocks;
        if (t->steps & FORWARD) split_pass(t, pass, block, count, vectors);
        descend(t, pass + 1, block << log_radix, count << log_radix, vectors >> log_radix);
        if (t->steps & INVERSE) join_pass(t, pass, block, count, vectors);
    }
}

static void run_inner_passes(transform *t) {
    const int64_t vectors = (INT64_C(1) << t->plan->log_size) / LANES;
    descend(t, 1, 0, 1 << t->plan->log_radix[0], vectors >> t->plan->log_radix[0]);
}

static void forward(const tsm_fft_plan *plan, bool pairs, const void *block, void *spectrum) {
    read_block(plan, pairs, block, spectrum);
    run_inner_passes(&(transform){.plan = plan, .steps = FORWARD, .work = spectrum});
}

static bool inverse(const tsm_fft_plan *plan, bool pairs, void *spectrum, int64_t skip, void *out) {
    run_inner_passes(&(transform){.plan = plan, .steps = INVERSE, .work = spectrum});
    return write_block(plan, pairs, spectrum, skip, out);
}

static bool convolve(const tsm_fft_plan *plan, bool pairs, const void *block, const void *filter,
                     void *work, int64_t skip, void *out, const tsm_upcoming *upcoming) {
    read_block(plan, pairs, block, work);
    run_inner_passes(&(transform){plan, CONVOLVE, work, filter, upcoming->input, upcoming->output,
                                  0, upcoming->bytes});
    return write_block(plan, pairs, work, skip, out);
}

static void multiply_add(const tsm_fft_plan *plan, const void *const *a, const void *const *b,
                         int64_t terms, void *sum) {
    enum { IN_FLIGHT = 4 };
    for (int64_t i = 0; i < (INT64_C(1) << plan->log_size) / LANES; i += IN_FLIGHT) {
        cvec sums[IN_FLIGHT] = {0};
        for (int64_t term = 0; term < terms; term++) {
            const cvec *x = (const cvec *)a[term] + i, *w = (const cvec *)b[term] + i;
            UNROLL
            for (int j = 0; j < IN_FLIGHT; j++)
                sums[j] = c_multiply_add(x[j], w[j], sums[j]);
        }
        UNROLL
        for (int j = 0; j < IN_FLIGHT; j++)
            ((cvec *)sum)[i + j] = sums[j];
    }
}

const tsm_fft_kernels KERNEL_TABLE(fft) = {MAX_LOG_RADIX, forward, inverse, convolve, multiply_add};
