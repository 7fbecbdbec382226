#include "support/check.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static _Thread_local char description[512];

void describe(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(description, sizeof description, format, arguments);
    va_end(arguments);
}

void fail_at(const char *file, int line, const char *format, ...) {
    fprintf(stderr, "%s:%d: ", file, line);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\n  on %s: %s\n", tsm_isa_active(), description);
    abort();
}

/* AddressSanitizer calls this before its report. */
void __asan_on_error(void) { fprintf(stderr, "on %s: %s\n", tsm_isa_active(), description); }

void check_status(const char *file, int line, const char *call, tsm_status got, tsm_status wanted) {
    if (got != wanted)
        fail_at(file, line, "%s gave \"%s\", not \"%s\"", call, tsm_status_message(got),
                tsm_status_message(wanted));
}

bool is_close(long double got, long double wanted, long double tolerance) {
    if (isnan(wanted)) return isnan(got);
    return got == wanted || (isfinite(wanted) && fabsl(got - wanted) <= tolerance);
}
