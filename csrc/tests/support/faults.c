#define _POSIX_C_SOURCE 200809L
#include "support/faults.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/os.h"
#include "runtime/pool.h"
#include "support/buffers.h"

#define MEMORY_CAP ((size_t)1 << 30)
#define MOST_POISONED ((size_t)1 << 20)

static atomic_int_fast64_t made, live, shared, successes_left = -1, clock_reads;
static atomic_int started;
static atomic_bool hurried, refusing, eager;

int64_t allocations_made(void) { return made; }
int64_t allocations_live(void) { return live; }
void fail_allocation_after(int64_t successes) { successes_left = successes; }
bool allocation_failure_pending(void) { return successes_left >= 0; }

/* From an aligned block tsm_allocate hands out the very end, where AddressSanitizer watches. The
 * poison turns a read of memory that was never written into NaN. */
void *__wrap_malloc(size_t bytes) {
    void *memory;
    made++;
    if ((successes_left >= 0 && successes_left-- == 0) || bytes > MEMORY_CAP ||
        posix_memalign(&memory, TSM_CACHE_LINE, bytes) != 0)
        return NULL;
    live++;
    return memset(memory, UNWRITTEN, bytes < MOST_POISONED ? bytes : MOST_POISONED);
}

void __real_tsm_free(void *memory);
void __wrap_tsm_free(void *memory) {
    live -= memory != NULL;
    __real_tsm_free(memory);
}

void hurry_clock(bool on) { hurried = on; }

double __real_tsm_seconds(void);
double __wrap_tsm_seconds(void) { return hurried ? (double)++clock_reads : __real_tsm_seconds(); }

int threads_started(void) { return started; }
void refuse_threads(bool on) { refusing = on; }

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*start)(void *), void *argument) {
    if (refusing) return EAGAIN;
    started++;
    return __real_pthread_create(thread, attributes, start, argument);
}

void share_small_jobs(void) { eager = true; }
int64_t jobs_shared(void) { return shared; }

int __real_tsm_plan_workers(const tsm_control *control, int64_t tasks, double nanoseconds);
int __wrap_tsm_plan_workers(const tsm_control *control, int64_t tasks, double nanoseconds) {
    return __real_tsm_plan_workers(control, tasks, eager ? 1e12 : nanoseconds);
}

tsm_status __real_tsm_run_tasks(tsm_task, void *, int64_t, int, const tsm_control *);
tsm_status __wrap_tsm_run_tasks(tsm_task task, void *context, int64_t tasks, int workers,
                                const tsm_control *control) {
    if (workers > 1) shared++;
    return __real_tsm_run_tasks(task, context, tasks, workers, control);
}
