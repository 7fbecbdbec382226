/* Memory for tests, pressed against a page that cannot be touched. */
#pragma once

#include <stddef.h>

/* Buffers start full of this, which reads as NaN in both precisions. */
#define UNWRITTEN 0xFF

/* Which end of a buffer touches the guard page. */
typedef enum { GUARD_AFTER, GUARD_BEFORE } guard;

/* Sets the guard for this thread's next buffers. */
void place_guards(guard side);

void *new_buffer(size_t bytes);

/* Each takes a pointer to anywhere in a buffer of this thread. */
void make_read_only(const void *inside);
void check_unwritten(const void *inside);

/* Buffers form a stack. Releasing a mark checks that nothing was written beside the buffers made
 * since, and frees them. */
int buffer_mark(void);
void release_buffers(int mark);
