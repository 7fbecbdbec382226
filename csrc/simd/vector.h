/* The vector type for VECTOR_BYTES, and what the compiler can do with it unaided. */
#pragma once

#define LANES (VECTOR_BYTES * 8 / TSM_BITS)

typedef real vec __attribute__((vector_size(VECTOR_BYTES)));
typedef real unaligned_vec
    __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(real)), may_alias));
typedef lane_bits mask
    __attribute__((vector_size(VECTOR_BYTES))); /* all ones or all zeros in each lane */

#if LANES == 2
#define EACH_LANE(f) f(0), f(1)
#elif LANES == 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#elif LANES == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#else
#define EACH_LANE(f)                                                                               \
    f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12), f(13), f(14), \
        f(15)
#endif

/* Lane i of the result is lane source(i) of a followed by b. */
#ifdef __clang__
#define SHUFFLE(a, b, source) __builtin_shufflevector(a, b, EACH_LANE(source))
#else
#define SHUFFLE(a, b, source) __builtin_shuffle(a, b, (mask){EACH_LANE(source)})
#endif

INLINE vec v_load(const real *from) { return *(const unaligned_vec *)from; }
INLINE void v_store(real *to, vec a) { *(unaligned_vec *)to = a; }

INLINE vec v_set(real value) {
#define SAME_VALUE(i) value
    return (vec){EACH_LANE(SAME_VALUE)};
}

/* 0, 1, 2, ... */
INLINE vec v_iota(void) { return (vec){EACH_LANE((real))}; }

/* Stops the compiler from loading a vector again for each of its uses. */
#if defined(__x86_64__)
#define KEEP_IN_REGISTER(a) __asm__("" : "+v"(a))
#else
#define KEEP_IN_REGISTER(a) (void)(a)
#endif
