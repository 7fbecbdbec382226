/* One typical call down each path of the library, for the tests of promises that all of them make:
 * about memory, interruption, threads and the floating-point mode. */
#pragma once

#include "support/arrays.h"

typedef struct call call;

struct call {
    const char *name;
    tsm_status (*run)(const call *c, const tsm_array *y, const tsm_control *control);
    array_spec x_spec, h_spec;
    tsm_type result;
    int option;                            /* the method of a filter, or `up` of a rate change */
    enum { SHARED, SERIAL, BRIEF } extent; /* on many threads; on one; too brief to interrupt */
    tsm_array x, h;
};

int call_count(void);

/* Each makes the inputs, and describes the call for failure messages. The second takes the same
 * path on fewer samples or channels, too few for a second thread. */
call new_call(int index);
call new_small_call(int index);
tsm_array new_result(const call *c);

/* A stream repeats a step that ran out of memory or was interrupted, and carries on. It then
 * returns that status, although `y` should be right. */
bool is_stream(const call *c);

/* The result on one thread, with nothing in the way. */
tsm_array plain_result(const call *c);
