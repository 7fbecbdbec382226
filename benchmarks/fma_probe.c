/* The machine's peak: multiply-adds on registers alone. REAL and VECTOR_BYTES are given to cc. */
#include <stdint.h>

/* Enough independent chains to hide the latency, and few enough to stay in registers. */
#ifdef __aarch64__
#define CHAINS 24
#else
#define CHAINS 12
#endif
#define LANES (VECTOR_BYTES / sizeof(REAL))

typedef REAL vector __attribute__((vector_size(VECTOR_BYTES)));

double multiply_add(int64_t count, double factor, double term) {
    vector chains[CHAINS], total = {0};
#pragma GCC unroll 24
    for (int i = 0; i < CHAINS; i++)
        chains[i] = total + (REAL)i;
    for (; count > 0; count -= CHAINS * LANES) {
#pragma GCC unroll 24
        for (int i = 0; i < CHAINS; i++)
            chains[i] = chains[i] * (REAL)factor + (REAL)term;
    }
#pragma GCC unroll 24
    for (int i = 0; i < CHAINS; i++)
        total += chains[i];
    volatile vector kept = total; /* so that no lane is optimised away */
    return kept[0];
}
