/* The first half of a transpose on AVX2 and AVX-512, whose cheap shuffles stay within each
 * 16-byte quadword. */
#pragma once

#define QUAD (128 / TSM_BITS)

INLINE void transpose_within_quads(vec rows[LANES]) {
    UNROLL
    for (int i = 0; i < LANES; i += QUAD) {
        vec *r = rows + i;
        vec low = NATIVE(unpacklo)(r[0], r[1]), high = NATIVE(unpackhi)(r[0], r[1]);
#if TSM_BITS == 32
        vec next_low = NATIVE(unpacklo)(r[2], r[3]), next_high = NATIVE(unpackhi)(r[2], r[3]);
        r[0] = NATIVE(shuffle)(low, next_low, 0x44);
        r[1] = NATIVE(shuffle)(low, next_low, 0xEE);
        r[2] = NATIVE(shuffle)(high, next_high, 0x44);
        r[3] = NATIVE(shuffle)(high, next_high, 0xEE);
#else
        r[0] = low;
        r[1] = high;
#endif
    }
}
