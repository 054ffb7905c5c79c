#include "kernels/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_BLOCKS 64
#define GRAIN 4096
/* Below this many operations, waking a thread costs more than it saves. */
#define WORK_FOR_A_THREAD 1e5

static size_t block_size(size_t n, size_t grain) {
  return grain * ((n - 1) / (grain * MOST_BLOCKS) + 1);
}

typedef struct {
  block_task task;
  const void *context;
  size_t n, size;
  int count;
  double part[MOST_BLOCKS];
} block_job;

static void run_block(block_job *job, int k) {
  const size_t begin = (size_t)k * job->size;
  job->part[k] = job->task(job->context, begin, smaller_size(job->n, begin + job->size));
}

#ifdef _OPENMP
#include <omp.h>

/* On a busy machine a thread waits whole time slices for its partner, and a run gets many times
   slower. So once threads have lost this many seconds, the run does without them for a while. */
#define ALLOWANCE 0.5
#define PAUSE 4.0
/* Earlier savings, up to this, carry a run through a passing disturbance. */
#define MOST_SAVED 3.0

static void settle(thread_account *account, double saved, double now) {
  account->saved = fmin(account->saved + saved, MOST_SAVED);
  if (account->saved < -ALLOWANCE) *account = (thread_account){0, now + PAUSE};
}

/* Returns whether it did the job. */
static int run_in_threads(const machine *m, block_job *job, int threads) {
  const double began = omp_get_wtime();
  double own_work = 0;
  int own_blocks = 0;
  if (began < m->account->alone_until) return 0;
#pragma omp parallel num_threads(threads)
  {
    const double joined = omp_get_wtime();
    int blocks = 0;
    /* Handed out as threads come free, so that a slow core does not hold up the others. */
#pragma omp for schedule(dynamic) nowait
    for (int k = 0; k < job->count; k++) {
      run_block(job, k);
      blocks++;
    }
    if (omp_get_thread_num() == 0) {
      own_work = omp_get_wtime() - joined;
      own_blocks = blocks;
    }
  }
  const double ended = omp_get_wtime(),
               alone = own_blocks > 0 ? own_work * job->count / own_blocks : 0;
  settle(m->account, alone - (ended - began), ended);
  return 1;
}
#else
static int run_in_threads(const machine *m, block_job *job, int threads) {
  (void)m, (void)job, (void)threads;
  return 0;
}
#endif

double sum_blocks(const machine *m, size_t n, size_t grain, double cost, block_task task,
                  const void *context) {
  if (n <= grain) return task(context, 0, n);
  block_job job = {task, context, n, block_size(n, grain), 0, {0}};
  job.count = (int)((n - 1) / job.size + 1);
  const int threads = (int)clamp(cost * (double)n / WORK_FOR_A_THREAD, 1, m->threads);
  if (threads == 1 || !run_in_threads(m, &job, threads))
    for (int k = 0; k < job.count; k++) run_block(&job, k);
  double sum = 0;
  for (int k = 0; k < job.count; k++) sum += job.part[k];
  return sum;
}

typedef struct {
  const kernel_table *kernels;
  double *out;
  const double *x, *d;
  double t;
  uint64_t seed;
} operands;

/* Every GRAIN draws have streams of their own, whatever the blocks are. */
static double normals_block(const void *context, size_t begin, size_t end) {
  const operands *o = context;
  for (size_t at = begin; at < end; at += GRAIN) {
    double *out = o->out + at;
    const size_t count = smaller_size(GRAIN, end - at);
    o->kernels->normals(scramble(o->seed ^ scramble(at)), out, count);
    if (o->t != 1) o->kernels->step(out, out, o->t - 1, out, count);
  }
  return 0;
}

void vector_normals(const machine *m, uint64_t seed, double factor, double *out, size_t n) {
  const operands o = {.kernels = m->kernels, .out = out, .t = factor, .seed = seed};
  sum_blocks(m, n, GRAIN, 5, normals_block, &o);
}

static double copy_block(const void *context, size_t begin, size_t end) {
  const operands *o = context;
  memcpy(o->out + begin, o->x + begin, (end - begin) * sizeof(double));
  return 0;
}

void vector_copy(const machine *m, double *out, const double *x, size_t n) {
  const operands o = {.out = out, .x = x};
  sum_blocks(m, n, GRAIN, 1, copy_block, &o);
}

static double step_block(const void *context, size_t begin, size_t end) {
  const operands *o = context;
  o->kernels->step(o->out + begin, o->x + begin, o->t, o->d + begin, end - begin);
  return 0;
}

void vector_step(const machine *m, double *out, const double *x, double t, const double *d,
                 size_t n) {
  const operands o = {.kernels = m->kernels, .out = out, .x = x, .d = d, .t = t};
  sum_blocks(m, n, GRAIN, 1, step_block, &o);
}

static double dot_block(const void *context, size_t begin, size_t end) {
  const operands *o = context;
  return o->kernels->dot(o->x + begin, o->d + begin, end - begin);
}

double vector_dot(const machine *m, const double *a, const double *b, size_t n) {
  const operands o = {.kernels = m->kernels, .x = a, .d = b};
  return sum_blocks(m, n, GRAIN, 1, dot_block, &o);
}

typedef struct {
  operands operands;
  size_t block;
  l1_sums *parts;
} l1_task;

static double l1_block(const void *context, size_t begin, size_t end) {
  const l1_task *task = context;
  const operands *o = &task->operands;
  task->parts[begin / task->block] =
      o->kernels->l1_around(o->x + begin, o->t, o->d + begin, end - begin);
  return 0;
}

l1_sums vector_l1_around(const machine *m, const double *x, double t, const double *d, size_t n) {
  l1_sums parts[MOST_BLOCKS], sums = {0, 0, 0};
  const l1_task task = {
      {.kernels = m->kernels, .x = x, .d = d, .t = t}, block_size(n, GRAIN), parts};
  sum_blocks(m, n, GRAIN, 2, l1_block, &task);
  for (size_t k = 0; k * task.block < n; k++) {
    sums.norm += parts[k].norm;
    sums.forward += parts[k].forward;
    sums.backward += parts[k].backward;
  }
  return sums;
}

double scaled_distance(const double *u, const double *v, const double *scale, size_t n) {
  double squares = 0;
  for (size_t i = 0; i < n; i++) {
    const double unit = scale ? scale[i] : 1, apart = unit > 0 ? (u[i] - (v ? v[i] : 0)) / unit : 0;
    squares += apart * apart;
  }
  return sqrt(squares);
}

static int compare_doubles(const void *a, const void *b) {
  const double left = *(const double *)a, right = *(const double *)b;
  return (left > right) - (left < right);
}

void sort_reals(double *x, size_t n) { qsort(x, n, sizeof(double), compare_doubles); }

double lower_median(double *x, size_t n) {
  sort_reals(x, n);
  return n > 0 ? x[(n - 1) / 2] : 0;
}

void vector_scale(double *x, double factor, size_t n) {
  for (size_t i = 0; i < n; i++) x[i] *= factor;
}

void vector_fill(double *x, double value, size_t n) {
  for (size_t i = 0; i < n; i++) x[i] = value;
}

int all_finite(const double *x, size_t n) {
  for (size_t i = 0; i < n; i++)
    if (!isfinite(x[i])) return 0;
  return 1;
}
