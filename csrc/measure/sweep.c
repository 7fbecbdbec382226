/* tsm_sweep: each cell is windowed, measured and forgotten while its taps are in the cache. */
#include <math.h>
#include <string.h>

#include "measure/gauge.h"
#include "measure/spec.h"
#include "runtime/sizes.h"

#define TASK_NANOSECONDS 200e3

static const tsm_scrutiny BRISK = {.tolerance = 3e-4, .ceiling = INFINITY};

/* A cache line apart, since each worker keeps writing to its own. */
typedef struct {
    _Alignas(TSM_CACHE_LINE) tsm_gauge gauge;
} padded_gauge;

typedef struct {
    const tsm_spec *spec;
    const tsm_sweep_axes *axes;
    tsm_ideal ideal;
    int64_t cutoff_sets, cells, cells_per_task;
    tsm_verdict *verdicts;
    padded_gauge *gauges;
} sweep_job;

static tsm_status sweep_cell(const sweep_job *job, int64_t cell, const tsm_worker *worker) {
    const tsm_sweep_axes *axes = job->axes;
    const int64_t row = cell / job->cutoff_sets, numtaps = axes->numtaps[row / axes->window_count];
    tsm_ideal ideal = job->ideal;
    if (axes->cutoffs) ideal.cutoffs = axes->cutoffs + cell % job->cutoff_sets * ideal.cutoff_count;
    job->verdicts[cell] = (tsm_verdict){NAN, NAN, NAN, 0};
    if (numtaps % 2 == 0 && ideal.gains[ideal.cutoff_count] != 0) return TSM_OK;
    if (tsm_check_ideal(&ideal) != TSM_OK) return TSM_OK;

    tsm_gauge *gauge = &job->gauges[worker->index].gauge;
    const double *taps =
        tsm_gauge_design(gauge, &ideal, &axes->window, row % axes->window_count, numtaps);
    if (!taps) return TSM_ERROR_MEMORY;
    tsm_status status =
        tsm_gauge_load(gauge, taps, numtaps, tsm_gauge_frequencies(job->spec, numtaps), worker);
    if (status == TSM_ERROR_ARGUMENT) return TSM_OK; /* the taps overflowed */
    if (status != TSM_OK) return status;
    return tsm_gauge_spec(gauge, job->spec, &BRISK, NULL, &job->verdicts[cell]);
}

static tsm_status sweep_task(void *context, int64_t index, const tsm_worker *worker) {
    const sweep_job *job = context;
    const int64_t first = index * job->cells_per_task;
    const int64_t stop = min64(first + job->cells_per_task, job->cells);
    tsm_status status = TSM_OK;
    for (int64_t cell = first; cell < stop && status == TSM_OK; cell++)
        status = sweep_cell(job, cell, worker);
    return status;
}

static tsm_status check_axes(const tsm_sweep_axes *axes) {
    if (!axes || axes->numtaps_count < 0 || (axes->numtaps_count > 0 && !axes->numtaps) ||
        axes->window_count < 0 || (axes->cutoffs && axes->cutoff_sets < 0))
        return TSM_ERROR_ARGUMENT;
    const double sets = axes->cutoffs ? (double)axes->cutoff_sets : 1;
    if ((double)axes->numtaps_count * (double)axes->window_count * sets > 0x1p56)
        return TSM_ERROR_TOO_LARGE;
    for (int64_t i = 0; i < axes->numtaps_count; i++) {
        if (axes->numtaps[i] < 1) return TSM_ERROR_ARGUMENT;
        if (axes->numtaps[i] > TSM_MAX_MEASURED_TAPS) return TSM_ERROR_TOO_LARGE;
        /* Only a window's samples depend on the length. */
        if (i > 0 && axes->window.kind != TSM_WINDOW_SAMPLES) continue;
        tsm_status status = tsm_check_window(&axes->window, axes->window_count, axes->numtaps[i]);
        if (status != TSM_OK) return status;
    }
    return TSM_OK;
}

static tsm_status run(sweep_job *job, const tsm_control *control) {
    int64_t longest = 1;
    for (int64_t i = 0; i < job->axes->numtaps_count; i++)
        longest = max64(longest, job->axes->numtaps[i]);
    const double cost =
        tsm_response_nanoseconds(longest, tsm_gauge_frequencies(job->spec, longest));
    job->cells_per_task = (int64_t)(TASK_NANOSECONDS / cost) + 1;
    const int64_t tasks = ceil_div(job->cells, job->cells_per_task);
    const int workers = tsm_plan_workers(control, tasks, cost * (double)job->cells);

    job->gauges = tsm_allocate((size_t)workers * sizeof *job->gauges);
    if (!job->gauges) return TSM_ERROR_MEMORY;
    memset(job->gauges, 0, (size_t)workers * sizeof *job->gauges);
    tsm_status status = tsm_run_tasks(sweep_task, job, tasks, workers, control);
    for (int i = 0; i < workers; i++)
        tsm_gauge_release(&job->gauges[i].gauge);
    tsm_free(job->gauges);
    return status;
}

tsm_status tsm_sweep(const tsm_spec *spec, const tsm_sweep_axes *axes, tsm_verdict *verdicts,
                     const tsm_control *control) {
    tsm_status status = tsm_check_control(control);
    if (status == TSM_OK) status = tsm_check_spec(spec);
    if (status == TSM_OK) status = check_axes(axes);
    if (status != TSM_OK) return status;
    sweep_job job = {.spec = spec, .axes = axes, .verdicts = verdicts};
    job.cutoff_sets = axes->cutoffs ? axes->cutoff_sets : 1;
    if (axes->numtaps_count == 0 || axes->window_count == 0 || job.cutoff_sets == 0) return TSM_OK;
    job.cells = axes->numtaps_count * axes->window_count * job.cutoff_sets;
    if (!verdicts) return TSM_ERROR_ARGUMENT;

    tsm_workspace ideal_memory = {0};
    status = tsm_spec_ideal(spec, &ideal_memory, &job.ideal);
    if (status == TSM_OK) status = run(&job, control);
    tsm_workspace_release(&ideal_memory);
    return status;
}
