#include "convolve/filter.h"

#include <math.h>
#include <string.h>

#include "fft/plan.h"
#include "runtime/dispatch.h"
#include "runtime/sizes.h"

/* Taps beyond 2 to the power of plus or minus this are scaled, to keep their spectrum in range. */
#define ORDINARY_EXPONENT 40

tsm_status tsm_shape_filter(tsm_filter_shape *shape, const tsm_problem *problem,
                            const tsm_blocking *blocking, bool real_signal) {
    const tsm_precision precision = tsm_precision_of(problem->type);
    *shape = (tsm_filter_shape){problem->type,  tsm_float_type(precision, problem->complex_taps),
                                real_signal,    problem->numtaps,
                                blocking->lead, blocking->outputs,
                                NULL,           false};
    if (!blocking->log_size) return TSM_OK;
    shape->plan = tsm_fft_get_plan(precision, blocking->log_size);
    return shape->plan ? TSM_OK : TSM_ERROR_MEMORY;
}

static int64_t window_bytes(const tsm_filter_shape *s) {
    return (s->lead + s->outputs) * tsm_size_of(s->type);
}

typedef struct {
    size_t spectrum, taps, parts, total;
} filter_layout;

static filter_layout layout_of(const tsm_filter_shape *s) {
    filter_layout at = {0};
    tsm_carve(&at.total, sizeof(tsm_filter));
    at.spectrum = tsm_carve(&at.total, s->plan ? window_bytes(s) : 0);
    at.taps = tsm_carve(&at.total, s->numtaps * tsm_size_of(s->taps_type));
    at.parts = tsm_carve(&at.total, s->plan ? 0 : s->numtaps * tsm_size_of(s->taps_type));
    return at;
}

size_t tsm_filter_bytes(const tsm_filter_shape *s) { return layout_of(s).total; }

size_t tsm_filter_scratch_bytes(const tsm_filter_shape *s) {
    if (s->plan) return 2 * (size_t)window_bytes(s);
    return tsm_is_complex(s->taps_type) ? (size_t)(s->outputs * tsm_size_of(s->type)) : 0;
}

/* In two steps, since 2^exponent itself may be out of range. */
static void scale_by_power(tsm_precision precision, void *data, int64_t count, int exponent) {
    if (abs64(exponent) > 1000) {
        tsm_scale(precision, data, count, ldexp(1, exponent / 2));
        exponent -= exponent / 2;
    }
    if (exponent) tsm_scale(precision, data, count, ldexp(1, exponent));
}

static void prepare_spectrum(const tsm_filter_shape *s, tsm_filter *filter, void *spectrum,
                             char *block) {
    const tsm_precision precision = tsm_precision_of(s->type);
    const int64_t reals = s->numtaps * tsm_width_of(s->type),
                  used = reals * tsm_real_size(precision);
    tsm_copy_samples(tsm_packed(filter->taps, s->taps_type), tsm_packed(block, s->type),
                     s->numtaps);
    memset(block + used, 0, (size_t)(window_bytes(s) - used));
    if (!filter->finite) tsm_copy_finite(precision, block, block, reals);
    frexp(tsm_largest(precision, block, reals), &filter->exponent);
    if (abs64(filter->exponent) <= ORDINARY_EXPONENT) filter->exponent = 0;
    scale_by_power(precision, block, reals, -filter->exponent - s->plan->log_size);
    tsm_kernels->fft[precision]->forward(s->plan, tsm_is_complex(s->type), block, spectrum);
    filter->spectrum = spectrum;
}

static void prepare_parts(const tsm_filter_shape *s, tsm_filter *filter, char *parts) {
    const tsm_precision precision = tsm_precision_of(s->type);
    const int size = tsm_real_size(precision), width = tsm_width_of(s->taps_type);
    filter->parts[0] = filter->taps;
    if (width == 1 && filter->finite && !s->by_dots) return;
    const tsm_type real = tsm_float_type(precision, false);
    tsm_run taps = {(char *)filter->taps, width * size, real};
    if (s->by_dots) taps = (tsm_run){tsm_advance(taps, s->numtaps - 1).data, -size, real};
    tsm_copy_rows(taps, size, tsm_packed(parts, real), s->numtaps * size, width, s->numtaps);
    if (!filter->finite) tsm_copy_finite(precision, parts, parts, width * s->numtaps);
    filter->parts[0] = parts;
    filter->parts[1] = parts + s->numtaps * size;
}

void tsm_filter_prepare(const void *shape, tsm_run taps, void *memory, void *scratch) {
    const tsm_filter_shape *s = shape;
    const filter_layout at = layout_of(s);
    tsm_filter *filter = memory;
    *filter = (tsm_filter){.taps = taps.data};
    if (taps.type != s->taps_type || taps.stride != tsm_size_of(taps.type)) {
        filter->taps = (char *)memory + at.taps;
        tsm_copy_samples(taps, tsm_packed(filter->taps, s->taps_type), s->numtaps);
    }
    const int64_t reals = s->numtaps * tsm_width_of(s->taps_type);
    filter->finite = tsm_kernels->layout[tsm_precision_of(s->type)]->find_nonfinite(filter->taps,
                                                                                    reals) == reals;
    if (s->plan)
        prepare_spectrum(s, filter, (char *)memory + at.spectrum, scratch);
    else
        prepare_parts(s, filter, (char *)memory + at.parts);
}

tsm_reach tsm_filter_reach(const tsm_filter_shape *s, const tsm_filter *filter, int64_t lead) {
    return (tsm_reach){tsm_precision_of(s->type),
                       tsm_width_of(s->type),
                       filter->taps,
                       s->taps_type,
                       s->numtaps,
                       1,
                       1,
                       lead};
}

static void run_direct(const tsm_filter_shape *s, const tsm_filter *filter, const tsm_tile *tile) {
    const tsm_direct_kernels *kernels = tsm_kernels->direct[tsm_precision_of(s->type)];
    const int width = tsm_width_of(s->type);
    for (int part = 0; part < tsm_width_of(s->taps_type); part++)
        kernels->filter(filter->parts[part], s->numtaps, width, tile->window,
                        tile->signal_from * width, tile->signal_to * width,
                        part ? tile->scratch : tile->out, tile->count * width, &tile->upcoming);
    if (tsm_is_complex(s->taps_type)) kernels->add_imaginary(tile->scratch, tile->out, tile->count);
}

static void run_dots(const tsm_filter_shape *s, const tsm_filter *filter, const tsm_tile *tile) {
    tsm_kernels->polyphase[tsm_precision_of(s->type)]->dot_rows(
        filter->parts[0], s->numtaps, 0, 1, 1, 0, tile->window, tile->out, tile->count);
}

static void run_fft(const tsm_filter_shape *s, const tsm_filter *filter, const tsm_tile *tile) {
    const tsm_precision precision = tsm_precision_of(s->type);
    const tsm_fft_kernels *kernels = tsm_kernels->fft[precision];
    const int width = tsm_width_of(s->type);
    const int64_t skip = s->lead * width, reals = skip + s->outputs * width;
    void *work = tile->scratch, *copy = (char *)work + window_bytes(s);
    if (kernels->convolve(s->plan, width == 2, tile->window, filter->spectrum, work, skip,
                          tile->out, &tile->upcoming)) {
        scale_by_power(precision, tile->out, reals - skip, filter->exponent);
        return;
    }
    /* The block holds NaN or infinity, or is large enough to overflow the transform. */
    int exponent;
    tsm_copy_finite(precision, tile->window, copy, reals);
    frexp(tsm_largest(precision, copy, reals), &exponent);
    if (exponent <= ORDINARY_EXPONENT) exponent = 0;
    scale_by_power(precision, copy, reals, -exponent);
    kernels->convolve(s->plan, width == 2, copy, filter->spectrum, work, skip, tile->out,
                      &(tsm_upcoming){0});
    scale_by_power(precision, tile->out, reals - skip, filter->exponent + exponent);
    const tsm_reach reach = tsm_filter_reach(s, filter, s->lead);
    tsm_add_nonfinite_samples(&reach, tile->window, s->lead + s->outputs, tile->out, tile->count,
                              work);
}

tsm_status tsm_filter_run(const void *shape, const tsm_tile *tile) {
    const tsm_filter_shape *s = shape;
    const tsm_filter *filter = tile->taps;
    (s->plan ? run_fft : s->by_dots ? run_dots : run_direct)(s, filter, tile);
    if (!filter->finite) {
        const tsm_reach reach = tsm_filter_reach(s, filter, s->lead);
        tsm_add_nonfinite_taps(&reach, tile->window, tile->signal_from, tile->signal_to,
                               s->real_signal, tile->out, tile->count);
    }
    return TSM_OK;
}

void tsm_filter_samples(const tsm_filter_shape *s, const tsm_filter *filter, const char *x,
                        int64_t count, void *y, void *scratch) {
    run_direct(s, filter,
               &(tsm_tile){.window = x - s->lead * tsm_size_of(s->type),
                           .signal_to = s->lead + count,
                           .out = y,
                           .count = count,
                           .scratch = scratch});
}
