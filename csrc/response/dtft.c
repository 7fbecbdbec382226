/* tsm_dtft, tsm_amplitude and tsm_group_delay: batches of filters on any grid. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "response/response.h"
#include "response/symmetry.h"
#include "response/zeros.h"
#include "runtime/dispatch.h"
#include "runtime/pool.h"
#include "runtime/sizes.h"

#define CHUNK 384 /* frequencies at a time: their buffers stay in the first-level cache */
#define TASK_NANOSECONDS 50e3
#define AMPLITUDE_TOLERANCE 1e-6 /* admits linear-phase taps that were rounded to float32 */

typedef enum { DTFT, AMPLITUDE, GROUP_DELAY } quantity;

/* The real and the imaginary part of the taps, and of the taps times their distance from the
 * centre, which the group delay needs. */
typedef struct {
    int64_t row_plus_one; /* 0 while unprepared */
    tsm_symmetry symmetry;
    double magnitude; /* the sum of the taps' magnitudes */
    tsm_response plain[2], ramped[2];
    tsm_workspace ramp;
} filter;

typedef struct {
    quantity wanted;
    int width;
    const double *taps, *freqs;
    int64_t batch, numtaps, count;
    double fs, *out;
    int64_t pieces, piece_length, rows_per_task;
    filter *filters; /* one for each worker, or a single prepared one if batch is 1 */
} response_job;

static const double *taps_of(const response_job *job, int64_t row) {
    return job->taps + row * job->numtaps * job->width;
}

static tsm_status prepare_parts(const response_job *job, const double *taps, tsm_response *parts) {
    tsm_status status = TSM_OK;
    for (int part = 0; part < job->width && status == TSM_OK; part++)
        status =
            tsm_response_prepare(&parts[part], taps + part, job->width, job->numtaps, job->count);
    return status;
}

static tsm_status prepare_filter(const response_job *job, int64_t row, filter *f) {
    if (f->row_plus_one == row + 1) return TSM_OK;
    const double *taps = taps_of(job, row);
    const int64_t reals = job->numtaps * job->width;
    f->row_plus_one = row + 1;
    if (job->wanted != DTFT) {
        double tolerance = job->wanted == AMPLITUDE ? AMPLITUDE_TOLERANCE : TSM_SYMMETRY_ROUNDING;
        f->symmetry = tsm_find_symmetry(taps, job->numtaps, job->width, tolerance);
    }
    if (job->wanted != GROUP_DELAY) return prepare_parts(job, taps, f->plain);
    if (f->symmetry != TSM_ASYMMETRIC) return TSM_OK;

    double *ramp = tsm_workspace_reserve(&f->ramp, (size_t)reals * sizeof *ramp);
    if (!ramp) return TSM_ERROR_MEMORY;
    f->magnitude = 0;
    for (int64_t i = 0; i < reals; i++) {
        ramp[i] = taps[i] * ((double)(i >> (job->width - 1)) - (double)(job->numtaps - 1) / 2);
        f->magnitude += fabs(taps[i]);
    }
    tsm_status status = prepare_parts(job, taps, f->plain);
    return status == TSM_OK ? prepare_parts(job, ramp, f->ramped) : status;
}

static void release_filter(filter *f) {
    for (int part = 0; part < 2; part++) {
        tsm_response_release(&f->plain[part]);
        tsm_response_release(&f->ramped[part]);
    }
    tsm_workspace_release(&f->ramp);
}

static void evaluate_parts(const tsm_response *parts, int width, const tsm_turns *turns, double *re,
                           double *im) {
    tsm_response_evaluate(&parts[0], turns, re, im);
    if (width == 1) return;
    double other_re[CHUNK], other_im[CHUNK];
    tsm_response_evaluate(&parts[1], turns, other_re, other_im);
    for (int64_t i = 0; i < turns->count; i++) {
        re[i] -= other_im[i];
        im[i] += other_re[i];
    }
}

static void group_delay(const response_job *job, const filter *f, const tsm_turns *turns,
                        double *out, const tsm_worker *worker) {
    const double centre = (double)(job->numtaps - 1) / 2;
    if (f->symmetry != TSM_ASYMMETRIC) {
        for (int64_t i = 0; i < turns->count; i++)
            out[i] = centre + 0 * turns->high[i];
        return;
    }
    double re[CHUNK], im[CHUNK], ramp_re[CHUNK], ramp_im[CHUNK];
    evaluate_parts(f->plain, job->width, turns, re, im);
    evaluate_parts(f->ramped, job->width, turns, ramp_re, ramp_im);
    const double scale = 1 / f->magnitude, noise = (8 + sqrt((double)job->numtaps)) * DBL_EPSILON;
    for (int64_t i = 0; i < turns->count; i++) {
        const double a = re[i] * scale, b = im[i] * scale, power = a * a + b * b;
        const double c = ramp_re[i] * scale, d = ramp_im[i] * scale, slope = c * c + d * d;
        const double product = a * c + b * d;
        out[i] = centre + product / power;
        if (!(power < noise * noise ||
              power * centre * centre < TSM_NEAR_A_ZERO * TSM_NEAR_A_ZERO * slope))
            continue;
        /* Beside a zero on the unit circle the quotient is mostly rounding. Take the limit where
         * the two agree within that; a zero just off the circle has a true spike, and keeps it. */
        const double limit = tsm_delay_at_zero(taps_of(job, f->row_plus_one - 1), job->numtaps,
                                               job->width, turns->high[i]);
        if (tsm_job_stopped(worker)) return;
        if (power < noise * noise ||
            fabs(product - limit * power) <= noise * (sqrt(slope) + centre * sqrt(power)))
            out[i] = centre + limit;
    }
}

static void evaluate_chunk(const response_job *job, const filter *f, int64_t first, int64_t count,
                           const tsm_worker *worker) {
    double high[CHUNK], low[CHUNK], re[CHUNK], im[CHUNK];
    const tsm_turns turns = {high, low, count};
    const int64_t at = (f->row_plus_one - 1) * job->count + first;
    tsm_kernels->response->to_turns(job->freqs + first, count, job->fs, high, low);
    if (job->wanted == GROUP_DELAY) {
        group_delay(job, f, &turns, job->out + at, worker);
        return;
    }
    evaluate_parts(f->plain, job->width, &turns, re, im);
    if (job->wanted == AMPLITUDE)
        memcpy(job->out + at, f->symmetry == TSM_SYMMETRIC ? re : im, (size_t)count * sizeof *re);
    else
        tsm_kernels->response->delay((double)(job->numtaps - 1) / 2, &turns, re, im,
                                     job->out + 2 * at);
}

static tsm_status response_task(void *context, int64_t index, const tsm_worker *worker) {
    const response_job *job = context;
    filter *f = &job->filters[job->batch == 1 ? 0 : worker->index];
    int64_t first_row = index / job->pieces * job->rows_per_task;
    int64_t start = index % job->pieces * job->piece_length;
    int64_t stop = min64(start + job->piece_length, job->count);
    for (int64_t row = first_row; row < min64(first_row + job->rows_per_task, job->batch); row++) {
        tsm_status status = prepare_filter(job, row, f);
        if (status != TSM_OK) return status;
        for (int64_t first = start; first < stop; first += CHUNK) {
            evaluate_chunk(job, f, first, min64(CHUNK, stop - first), worker);
            if (job->wanted == GROUP_DELAY && tsm_job_stopped(worker)) return TSM_OK;
        }
    }
    return TSM_OK;
}

static tsm_status check(const response_job *job, tsm_type type, const tsm_control *control) {
    if (type != TSM_FLOAT64 && type != TSM_COMPLEX128) return TSM_ERROR_TYPE;
    if (job->batch < 0 || job->numtaps < 1 || job->count < 0 ||
        !(job->fs >= 1e-200 && job->fs <= 1e200))
        return TSM_ERROR_ARGUMENT;
    if (job->numtaps > TSM_MAX_TAPS ||
        (double)job->batch * (double)max64(job->numtaps, job->count) > 0x1p58)
        return TSM_ERROR_TOO_LARGE;
    if (job->batch > 0 && (!job->taps || (job->count > 0 && (!job->freqs || !job->out))))
        return TSM_ERROR_ARGUMENT;
    for (int64_t row = 0; job->wanted == AMPLITUDE && row < job->batch; row++)
        if (tsm_find_symmetry(taps_of(job, row), job->numtaps, job->width, AMPLITUDE_TOLERANCE) ==
            TSM_ASYMMETRIC)
            return TSM_ERROR_PHASE;
    return tsm_check_control(control);
}

static tsm_status run(quantity wanted, tsm_type type, const double *taps, int64_t batch,
                      int64_t numtaps, const double *freqs, int64_t count, double fs, double *out,
                      const tsm_control *control) {
    response_job job = {.wanted = wanted,
                        .width = type == TSM_COMPLEX128 ? 2 : 1,
                        .taps = taps,
                        .freqs = freqs,
                        .batch = batch,
                        .numtaps = numtaps,
                        .count = count,
                        .fs = fs,
                        .out = out};
    tsm_status status = check(&job, type, control);
    if (status != TSM_OK || batch == 0 || count == 0) return status;

    /* Workers that share a filter of a batch would each prepare it, so cut those more coarsely. */
    const double row_cost = tsm_response_nanoseconds(numtaps, count);
    const int64_t piece = CHUNK * (batch == 1 ? 12 : 1024);
    job.piece_length = piece;
    job.pieces = ceil_div(count, piece);
    job.rows_per_task = (int64_t)(TASK_NANOSECONDS / row_cost) + 1;
    const int64_t tasks = ceil_div(batch, job.rows_per_task) * job.pieces;
    const int workers = tsm_plan_workers(control, tasks, row_cost * (double)batch);

    const size_t filters = batch == 1 ? 1 : (size_t)workers;
    job.filters = tsm_allocate(filters * sizeof(filter));
    if (!job.filters) return TSM_ERROR_MEMORY;
    memset(job.filters, 0, filters * sizeof(filter));
    if (batch == 1) {
        tsm_fp_mode mode = tsm_fp_flush_subnormals();
        status = prepare_filter(&job, 0, job.filters);
        tsm_fp_restore(mode);
    }
    if (status == TSM_OK) status = tsm_run_tasks(response_task, &job, tasks, workers, control);
    for (size_t i = 0; i < filters; i++)
        release_filter(&job.filters[i]);
    tsm_free(job.filters);
    return status;
}

tsm_status tsm_dtft(tsm_type type, const double *taps, int64_t batch, int64_t numtaps,
                    const double *freqs, int64_t count, double fs, double *out,
                    const tsm_control *control) {
    return run(DTFT, type, taps, batch, numtaps, freqs, count, fs, out, control);
}

tsm_status tsm_amplitude(tsm_type type, const double *taps, int64_t batch, int64_t numtaps,
                         const double *freqs, int64_t count, double fs, double *out,
                         const tsm_control *control) {
    return run(AMPLITUDE, type, taps, batch, numtaps, freqs, count, fs, out, control);
}

tsm_status tsm_group_delay(tsm_type type, const double *taps, int64_t batch, int64_t numtaps,
                           const double *freqs, int64_t count, double fs, double *out,
                           const tsm_control *control) {
    return run(GROUP_DELAY, type, taps, batch, numtaps, freqs, count, fs, out, control);
}
