/* Small transforms on complex vectors held in registers. */
#pragma once

#include "kernels/complex.h"

INLINE void sum_and_difference(cvec *a, cvec *b, cvec term) {
    *b = (cvec){a->re - term.re, a->im - term.im};
    *a = (cvec){a->re + term.re, a->im + term.im};
}

/* a + w b and a - w b. With FMA the second is 2 a less the first: six operations in all. */
INLINE void butterfly(cvec *a, cvec *b, cvec w) {
#if HAS_FMA
    cvec sum = c_multiply_add(*b, w, *a);
    *b = (cvec){v_fms(v_set(2), a->re, sum.re), v_fms(v_set(2), a->im, sum.im)};
    *a = sum;
#else
    sum_and_difference(a, b, c_multiply(*b, w));
#endif
}

/* The same for the constant w = exp(2 pi i k / 16), |k| < 8. Its cosine is factored out, which
 * leaves two constants and six operations. */
INLINE void constant_butterfly(cvec *a, cvec *b, int k) {
    const double root_two = 1.4142135623730951; /* the compiler folds the roots below */
    const double cosines[] = {1, __builtin_sqrt(2 + root_two) / 2, root_two / 2,
                              __builtin_sqrt(2 - root_two) / 2};
    const int quarters = (k + 17) / 4 - 4, rest = k - 4 * quarters, size = rest < 0 ? -rest : rest;
    cvec t = *b;
    if (rest != 0) {
        const vec tangent = v_set((real)(cosines[4 - size] / cosines[size]));
        t = rest > 0 ? (cvec){v_fnma(tangent, b->im, b->re), v_fma(tangent, b->re, b->im)}
                     : (cvec){v_fma(tangent, b->im, b->re), v_fnma(tangent, b->re, b->im)};
    }
    /* Quarter turns only swap parts and signs. */
    const vec x = quarters % 2 ? t.im : t.re, y = quarters % 2 ? t.re : t.im;
    const vec cosine = v_set((real)cosines[size]);
    const bool re_minus = (quarters + 5) % 4 >= 2, im_minus = (quarters + 4) % 4 >= 2;
    const vec re_plus = rest ? v_fma(cosine, x, a->re) : a->re + x;
    const vec re_less = rest ? v_fnma(cosine, x, a->re) : a->re - x;
    const vec im_plus = rest ? v_fma(cosine, y, a->im) : a->im + y;
    const vec im_less = rest ? v_fnma(cosine, y, a->im) : a->im - y;
    *a = (cvec){re_minus ? re_less : re_plus, im_minus ? im_less : im_plus};
    *b = (cvec){re_minus ? re_plus : re_less, im_minus ? im_plus : im_less};
}

INLINE int reverse_three_bits(int k) { return (k & 1) << 2 | (k & 2) | k >> 2; }

/* Twists x[j] by twists[j - 1], and takes the DFT. The result is in bit-reversed order. */
INLINE void split_block(cvec *x, int radix, const cvec *twists) {
    UNROLL
    for (int j = 0; j < radix / 2; j++) {
        if (j > 0) x[j] = c_multiply(x[j], twists[j - 1]);
        butterfly(&x[j], &x[j + radix / 2], twists[j + radix / 2 - 1]);
    }
    UNROLL
    for (int stage = 2; stage <= 4; stage++) {
        const int half = radix >> stage;
        UNROLL
        for (int j = 0; j < radix; j++)
            if (half > 0 && !(j & half))
                constant_butterfly(&x[j], &x[j + half], reverse_three_bits(j / (2 * half)));
    }
}

/* The inverse of split_block, times `radix`. */
INLINE void join_block(cvec *x, int radix, const cvec *twists) {
    UNROLL
    for (int stage = 0; stage < 4; stage++) {
        const int half = 1 << stage;
        UNROLL
        for (int j = 0; j < radix; j++)
            if (half < radix && !(j & half))
                constant_butterfly(&x[j], &x[j + half], -(j % half) * (8 / half));
    }
    UNROLL
    for (int j = 1; j < radix; j++)
        x[j] = c_conjugate_multiply(x[j], twists[j - 1]);
}
