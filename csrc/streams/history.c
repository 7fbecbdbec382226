#include "streams/history.h"

#include <string.h>

#include "runtime/os.h"
#include "runtime/sizes.h"

#define SPARE_SAMPLES 512 /* so that short filters, too, seldom move their history */
#define LAST_POSITION (INT64_C(1) << 62)

static int64_t size_of(const tsm_history *h) { return tsm_size_of(h->recent.type); }

tsm_status tsm_history_init(tsm_history *h, const tsm_array *like, tsm_type type, int64_t keep) {
    h->chunk_type = like->type;
    h->keep = keep;
    h->room = keep + SPARE_SAMPLES;
    h->gap = round_up((keep + h->room) * tsm_size_of(type), TSM_CACHE_LINE) | TSM_CACHE_LINE;
    if ((double)h->gap * (double)max64(tsm_channel_count(like), 1) > 0x1p56)
        return TSM_ERROR_TOO_LARGE;
    h->memory = tsm_allocate((size_t)(h->gap * max64(tsm_channel_count(like), 1)));
    if (!h->memory) return TSM_ERROR_MEMORY;
    tsm_lay_out(&h->recent, like, type, keep, tsm_channel_count(like) ? h->gap : 0);
    tsm_history_reset(h);
    return TSM_OK;
}

void tsm_history_release(tsm_history *h) { tsm_free(h->memory); }

tsm_status tsm_history_enter(tsm_history *h) {
    return atomic_exchange_explicit(&h->busy, true, memory_order_acquire) ? TSM_ERROR_BUSY : TSM_OK;
}

tsm_status tsm_history_leave(tsm_history *h, tsm_status status) {
    atomic_store_explicit(&h->busy, false, memory_order_release);
    return status;
}

tsm_status tsm_history_check_chunk(const tsm_history *h, const tsm_array *chunk) {
    tsm_status status = tsm_check_array(chunk, true);
    if (status != TSM_OK) return status;
    if (chunk->type != h->chunk_type) return TSM_ERROR_TYPE;
    if (tsm_length(chunk) > LAST_POSITION - h->position) return TSM_ERROR_TOO_LARGE;
    return tsm_same_channels(chunk, &h->recent) ? TSM_OK : TSM_ERROR_SHAPE;
}

void tsm_history_stage(tsm_history *h, const tsm_array *chunk) {
    const int64_t count = min64(tsm_length(chunk), h->room);
    const int64_t offset = (char *)h->recent.data - h->memory;
    if (offset + (h->keep + count) * size_of(h) > h->gap) {
        for (int64_t channel = 0; channel < tsm_channel_count(&h->recent); channel++) {
            char *row = h->memory + channel * h->gap;
            memmove(row, row + offset, (size_t)(h->keep * size_of(h)));
        }
        h->recent.data = h->memory;
    }
    tsm_copy_channels(chunk, tsm_length(chunk) - count, &h->recent, h->keep, count);
}

void tsm_history_commit(tsm_history *h, int64_t length) {
    h->recent.data = (char *)h->recent.data + min64(length, h->room) * size_of(h);
    h->position += length;
}

void tsm_history_reset(tsm_history *h) {
    h->recent.data = h->memory;
    h->position = 0;
    for (int64_t channel = 0; channel < tsm_channel_count(&h->recent); channel++)
        memset(h->memory + channel * h->gap, 0, (size_t)(h->keep * size_of(h)));
}

static tsm_status check_state(const tsm_history *h, const tsm_array *state) {
    tsm_status status = tsm_check_array(state, true);
    if (status != TSM_OK) return status;
    if (state->type != h->recent.type) return TSM_ERROR_TYPE;
    return tsm_same_channels(state, &h->recent) ? TSM_OK : TSM_ERROR_SHAPE;
}

tsm_status tsm_history_get(const tsm_history *h, const tsm_array *state, int64_t *position) {
    tsm_status status = check_state(h, state);
    if (status == TSM_OK) status = tsm_check_output(state);
    if (status != TSM_OK) return status;
    if (tsm_length(state) > h->keep) return TSM_ERROR_SHAPE;
    tsm_copy_channels(&h->recent, h->keep - tsm_length(state), state, 0, tsm_length(state));
    if (position) *position = h->position;
    return TSM_OK;
}

tsm_status tsm_history_set(tsm_history *h, const tsm_array *state, int64_t position) {
    tsm_status status = check_state(h, state);
    if (status != TSM_OK) return status;
    if (position < 0 || position > LAST_POSITION) return TSM_ERROR_ARGUMENT;
    const int64_t count = min64(tsm_length(state), h->keep);
    tsm_history_reset(h);
    tsm_copy_channels(state, tsm_length(state) - count, &h->recent, h->keep - count, count);
    h->position = position;
    return TSM_OK;
}

tsm_array tsm_history_empty_chunk(const tsm_history *h) {
    tsm_array chunk = {.data = h->memory};
    tsm_lay_out(&chunk, &h->recent, h->chunk_type, 0, 0);
    return chunk;
}
