/* A signal fed to a stream in chunks, checked against the definition. */
#pragma once

#include "support/arrays.h"

#define CHUNK_CYCLE 4

typedef struct {
    array_spec x, h;
    tsm_method method;
    int64_t up, down, offset;    /* a resampler if `up` is not 0, and else a filter */
    int64_t chunks[CHUNK_CYCLE]; /* lengths, used in turn; if all are 0, one chunk */
    int64_t restore_at; /* from this sample on, a restored copy must give the very same outputs */
    layout output;
    bool in_place;
    int workers;
    uint64_t seed;
} stream_case;

void check_stream(stream_case c);
