/* I0 and its scaled form. Near zero they use the power series; further out,
 * I0(x) = exp(x) (1 + p(1 / x)) / sqrt(2 pi x) with a small p. Every factor near 1 is kept as its
 * excess over 1 until the last step, which holds the error under 4 ULP even without FMA. */
#include "kernels/elementary.h"
#include "kernels/kernels.h"

#define IN_FLIGHT 4 /* independent vectors that hide the latency of Horner's rule */
#define EACH_VECTOR                                                                                \
    UNROLL                                                                                         \
    for (int v = 0; v < IN_FLIGHT; v++)
#define PAST_OVERFLOW (TSM_BITS == 32 ? 100 : 720)

INLINE void horner_each(const real *coefficients, int terms, const vec *x, real centre, vec *sum) {
    EACH_VECTOR sum[v] = v_set(coefficients[0]);
    UNROLL
    for (int k = 1; k < terms; k++)
        EACH_VECTOR sum[v] = v_fma(sum[v], x[v] - centre, v_set(coefficients[k]));
}

INLINE vec by_series(vec x, bool scaled) {
    vec z = x * x, tail = POLYNOMIAL(I0_SERIES, z);
    if (!scaled) return v_fma(z, tail, v_set(1));
    exponential e = v_exp_parts(-x, 0, 0);
    vec grown = z * tail;
    return ((1 + e.excess) + v_fma(grown, e.excess, grown)) * v_power_of_two(e.exponent);
}

/* t is 16 / x, which unlike 1 / x is a normal number for every finite x. */
INLINE vec by_exponential(vec x, vec t, vec p, bool scaled) {
    vec root = v_sqrt(t);
    if (scaled) {
        const vec high = v_set(QUARTER_INVERSE_ROOT_2PI_HIGH);
        return v_fma(root, high, root * v_fma(p, high, v_set(QUARTER_INVERSE_ROOT_2PI_LOW)));
    }
    exponential e = v_exp_parts(x, LN_ROOT_2PI_HIGH, LN_ROOT_2PI_LOW);
    vec excess = e.excess + v_fma(e.excess, p, p);
    return v_scale(v_fma(root, excess, root), e.exponent - 2);
}

INLINE void evaluate(vec *x, bool scaled) {
    mask any_near = {0}, any_not_near = {0}, any_not_far = {0};
    EACH_VECTOR {
        x[v] = scaled ? v_abs(x[v]) : v_min(v_abs(x[v]), v_set(PAST_OVERFLOW));
        any_near |= x[v] < I0_NEAR;
        any_not_near |= ~(x[v] < I0_NEAR);
        any_not_far |= x[v] < I0_FAR;
    }
    vec result[IN_FLIGHT] = {0};
    if (v_any(any_not_near)) {
        vec t[IN_FLIGHT], p[IN_FLIGHT], middle[IN_FLIGHT];
        EACH_VECTOR t[v] = 16 / x[v];
        horner_each(I0_OUTER, COUNT_OF(I0_OUTER), t, I0_OUTER_CENTRE, p);
        if (v_any(any_not_far)) {
            horner_each(I0_MIDDLE, COUNT_OF(I0_MIDDLE), t, I0_MIDDLE_CENTRE, middle);
            EACH_VECTOR p[v] = v_select(x[v] < I0_FAR, middle[v], p[v]);
        }
        EACH_VECTOR result[v] = by_exponential(x[v], t[v], p[v], scaled);
    }
    if (v_any(any_near))
        EACH_VECTOR result[v] = v_select(x[v] < I0_NEAR, by_series(x[v], scaled), result[v]);
    EACH_VECTOR x[v] = result[v];
}

INLINE void apply(const real *x, real *y, int64_t count, bool scaled) {
    for (int64_t i = 0; i < count; i += IN_FLIGHT * LANES) {
        vec values[IN_FLIGHT];
        EACH_VECTOR values[v] = v_load_upto(x + i + v * LANES, count - i - v * LANES);
        evaluate(values, scaled);
        EACH_VECTOR v_store_upto(y + i + v * LANES, values[v], count - i - v * LANES);
    }
}

static void i0(const void *x, void *y, int64_t count) { apply(x, y, count, false); }
static void i0e(const void *x, void *y, int64_t count) { apply(x, y, count, true); }

const tsm_bessel_kernels KERNEL_TABLE(bessel) = {i0, i0e};
