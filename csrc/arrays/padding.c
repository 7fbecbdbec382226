#include "arrays/padding.h"

#include <string.h>

#include "runtime/sizes.h"

/* Odd padding is a mirror image, turned upside down at each end. In stretch number s away from the
 * `near` end, a mirrored sample u becomes 2 near - u + s (near - far) for even s, and
 * u + (s + 1) (near - far) for odd s. */
static void make_odd(tsm_run near_end, tsm_run far_end, int64_t stretch, tsm_run to,
                     int64_t count) {
    union {
        int128 integer;
        double reals[2];
    } near, far;
    const int width = tsm_width_of(to.type);
    const tsm_type wide = to.type == TSM_INT128 ? to.type : tsm_float_type(TSM_DOUBLE, width == 2);
    tsm_copy_samples(near_end, tsm_packed(&near, wide), 1);
    tsm_copy_samples(far_end, tsm_packed(&far, wide), 1);
    const int64_t climbs = stretch + stretch % 2;
    const int sign = stretch % 2 ? 1 : -1;

    if (to.type == TSM_INT128) {
        int128 *out = (int128 *)to.data;
        const int128 base = (1 - sign) * near.integer + climbs * (near.integer - far.integer);
        for (int64_t i = 0; i < count; i++)
            out[i] = base + sign * out[i];
        return;
    }
    const tsm_precision precision = tsm_precision_of(to.type);
    for (int part = 0; part < width; part++) {
        double base = sign < 0 ? 2 * near.reals[part] : 0;
        if (climbs) base += (double)climbs * (near.reals[part] - far.reals[part]);
        for (int64_t i = part; i < count * width; i += width)
            tsm_put(precision, to.data, i, base + sign * tsm_get(precision, to.data, i));
    }
}

/* Each of the next two writes as far as the source runs straight, and returns how far that was. */

static int64_t read_wrapped(tsm_run signal, int64_t length, int64_t first, int64_t count,
                            tsm_run to) {
    const int64_t at = floor_mod(first, length);
    count = min64(count, length - at);
    tsm_copy_samples(tsm_advance(signal, at), to, count);
    return count;
}

static int64_t read_mirrored(tsm_run signal, int64_t length, bool odd, int64_t first, int64_t count,
                             tsm_run to) {
    /* Stretches are length - 1 long, and counted away from the signal. */
    const int64_t span = length - 1, distance = first < 0 ? -first : first - span;
    const int64_t stretch = (distance - 1) / span, into = distance - stretch * span;
    const bool backwards = stretch % 2 == 0;
    count = min64(count, first < 0 ? into : span - into + 1);
    tsm_run source = tsm_advance(signal, backwards == (first < 0) ? into : span - into);
    if (backwards) source.stride = -source.stride;
    tsm_copy_samples(source, to, count);
    const tsm_run last = tsm_advance(signal, span);
    if (odd) make_odd(first < 0 ? signal : last, first < 0 ? last : signal, stretch, to, count);
    return count;
}

void tsm_read_padding(tsm_run signal, int64_t length, tsm_pad pad, int64_t first, int64_t count,
                      tsm_run to) {
    if (count <= 0) return;
    if (pad == TSM_PAD_ZEROS || length == 0) {
        memset(to.data, 0, (size_t)(count * to.stride));
    } else if (pad == TSM_PAD_EDGE || length == 1) {
        tsm_run end = tsm_advance(signal, first < 0 ? 0 : length - 1);
        end.stride = 0;
        tsm_copy_samples(end, to, count);
    } else {
        for (int64_t done = 0; done < count;) {
            const tsm_run rest = tsm_advance(to, done);
            done += pad == TSM_PAD_WRAP
                        ? read_wrapped(signal, length, first + done, count - done, rest)
                        : read_mirrored(signal, length, pad == TSM_PAD_ODD, first + done,
                                        count - done, rest);
        }
    }
}
