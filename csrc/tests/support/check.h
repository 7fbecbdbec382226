/* Assertions. A failure prints where it happened and the case in hand, and aborts. */
#pragma once

#include <stdbool.h>

#include "tapsmith.h"

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Runs the next statement with `name` set to each of the values. */
#define FOR_EACH(type, name, ...)                                                                  \
    for (type name##_values[] = {__VA_ARGS__}, *name##_at = name##_values, name;                   \
         name##_at < name##_values + COUNT_OF(name##_values) && (name = *name##_at, true);         \
         name##_at++)

/* Says what this thread is checking, for the message of a later failure. */
__attribute__((format(printf, 1, 2))) void describe(const char *format, ...);

__attribute__((format(printf, 3, 4), noreturn)) void fail_at(const char *file, int line,
                                                             const char *format, ...);

#define CHECK_THAT(condition, ...)                                                                 \
    ((condition) ? (void)0 : fail_at(__FILE__, __LINE__, __VA_ARGS__))
#define CHECK(condition) CHECK_THAT(condition, "%s", #condition)

void check_status(const char *file, int line, const char *call, tsm_status got, tsm_status wanted);
#define CHECK_STATUS(call, wanted) check_status(__FILE__, __LINE__, #call, call, wanted)
#define CHECK_OK(call) CHECK_STATUS(call, TSM_OK)

/* A `wanted` that is NaN or infinite must be matched by the same. */
bool is_close(long double got, long double wanted, long double tolerance);
#define CHECK_CLOSE(got, wanted, tolerance, index)                                                 \
    CHECK_THAT(is_close(got, wanted, tolerance), "at %lld: %.20Lg is not within %.3Lg of %.20Lg",  \
               (long long)(index), (long double)(got), (long double)(tolerance),                   \
               (long double)(wanted))
