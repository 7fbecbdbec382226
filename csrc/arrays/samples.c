#include "arrays/samples.h"

#include <string.h>

#include "runtime/dispatch.h"
#include "runtime/sizes.h"

/* The packed case stands apart so that the compiler vectorises it. */
#define CONVERT(From, To, expression)                                                              \
    do {                                                                                           \
        if (from.stride == sizeof(From) && to.stride == sizeof(To))                                \
            for (int64_t i = 0; i < count; i++) {                                                  \
                From value = ((const From *)from.data)[i];                                         \
                ((To *)to.data)[i] = (To)(expression);                                             \
            }                                                                                      \
        else                                                                                       \
            for (int64_t i = 0; i < count; i++) {                                                  \
                From value = *(const From *)(from.data + i * from.stride);                         \
                *(To *)(to.data + i * to.stride) = (To)(expression);                               \
            }                                                                                      \
    } while (0)

#define DEFINE_CONVERSION(name, To)                                                                \
    static void name(tsm_run from, tsm_run to, int64_t count) {                                    \
        switch (from.type) {                                                                       \
        case TSM_FLOAT32:                                                                          \
        case TSM_COMPLEX64: CONVERT(float, To, value); break;                                      \
        case TSM_FLOAT64:                                                                          \
        case TSM_COMPLEX128: CONVERT(double, To, value); break;                                    \
        case TSM_INT8: CONVERT(int8_t, To, value); break;                                          \
        case TSM_INT16: CONVERT(int16_t, To, value); break;                                        \
        case TSM_INT32: CONVERT(int32_t, To, value); break;                                        \
        case TSM_INT64: CONVERT(int64_t, To, value); break;                                        \
        case TSM_UINT8: CONVERT(uint8_t, To, value); break;                                        \
        case TSM_UINT16: CONVERT(uint16_t, To, value); break;                                      \
        case TSM_UINT32: CONVERT(uint32_t, To, value); break;                                      \
        case TSM_UINT64: CONVERT(uint64_t, To, value); break;                                      \
        }                                                                                          \
    }

/* Each converts the first real of every sample. */
DEFINE_CONVERSION(to_float, float)
DEFINE_CONVERSION(to_double, double)
DEFINE_CONVERSION(to_int64, int64_t)
DEFINE_CONVERSION(to_int128, int128)

static void round_to_int64(tsm_run from, tsm_run to, int64_t count) {
    const double shift = 0x1.8p52; /* adding it rounds to an integer */
    CONVERT(double, int64_t, (value + shift) - shift);
}

static bool is_packed(tsm_run run) { return run.stride == tsm_size_of(run.type); }

void tsm_copy_samples(tsm_run from, tsm_run to, int64_t count) {
    if (count <= 0) return;
    if (from.type == to.type && is_packed(from) && is_packed(to)) {
        memcpy(to.data, from.data, (size_t)(count * to.stride));
    } else if (tsm_is_integer(to.type)) {
        (to.type == TSM_INT128       ? to_int128
         : tsm_is_integer(from.type) ? to_int64
                                     : round_to_int64)(from, to, count);
    } else {
        const tsm_precision precision = tsm_precision_of(to.type);
        void (*convert)(tsm_run, tsm_run, int64_t) = precision == TSM_SINGLE ? to_float : to_double;
        convert(from, to, count);
        if (!tsm_is_complex(to.type)) return;
        static const double zero = 0;
        to.data += tsm_real_size(precision);
        if (tsm_is_complex(from.type))
            from.data += tsm_size_of(from.type) / 2;
        else
            from = (tsm_run){(char *)&zero, 0, TSM_FLOAT64};
        convert(from, to, count);
    }
}

void tsm_copy_rows(tsm_run from, int64_t from_gap, tsm_run to, int64_t to_gap, int64_t rows,
                   int64_t count) {
    if (count <= 0) return;
    const int size = tsm_size_of(to.type), width = tsm_width_of(to.type), real = size / width;
    const tsm_layout_kernels *kernels = tsm_kernels->layout[tsm_precision_of(to.type)];
    /* Below this many bytes across, a transpose would mostly shuffle padding. */
    const bool worth_it = rows * size * 4 > tsm_kernels->vector_bytes || (rows == 2 && width == 1);
    if (rows > 1 && worth_it && from.type == to.type && !tsm_is_integer(to.type)) {
        if (from_gap == size && is_packed(to)) {
            kernels->transpose(from.data, from.stride / real, to.data, to_gap / real, count, rows,
                               width);
            return;
        }
        if (to_gap == size && is_packed(from)) {
            kernels->transpose(from.data, from_gap / real, to.data, to.stride / real, rows, count,
                               width);
            return;
        }
    }
    /* Interleaved rows share cache lines, so take them a stretch at a time. */
    const int64_t stretch = rows == 1 || (is_packed(from) && is_packed(to)) ? count : 128;
    for (int64_t first = 0; first < count; first += stretch)
        for (int64_t row = 0; row < rows; row++) {
            tsm_run source = tsm_advance(from, first), target = tsm_advance(to, first);
            source.data += row * from_gap;
            target.data += row * to_gap;
            tsm_copy_samples(source, target, min64(stretch, count - first));
        }
}

void tsm_scale(tsm_precision precision, void *data, int64_t count, double factor) {
    const tsm_run from = tsm_packed(data, tsm_float_type(precision, false)), to = from;
    if (precision == TSM_SINGLE)
        CONVERT(float, float, value *factor);
    else
        CONVERT(double, double, value *factor);
}

double tsm_largest(tsm_precision precision, const void *data, int64_t count) {
    return tsm_kernels->layout[precision]->largest(data, count);
}
