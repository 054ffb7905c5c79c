/* Both ends of a cluster: a batch is cut into tasks that describe their probes, and a worker turns
   its task back into a batch. R's parallel package carries them, or R/vectorized.R answers them. */
#include "boundary/entry.h"
#include "boundary/oracles.h"
#include "boundary/values.h"
#include "host/host.h"

#include <limits.h>

/* A round is meant to last this long, so that little is lost when one fails and the run can still
   report and save. Which worker gets which probe never changes a value. */
#define ROUND_SECONDS 2.0
#define LECUYER_SEED_LENGTH 7

typedef struct {
  SEXP dispatch;
  int workers;
  double probes_each;
  /* For a vectorized objective, the most points that it takes at once; otherwise 0. */
  int columns;
  /* Where the last call left its worker's generator, if it moved that; and whether that is news. */
  double position;
  int has_drawn;
} cluster;

static const char *task_fields[] = {"base",  "basis",  "columns",     "directions", "span",
                                    "dense", "mix",    "members",     "radius",     "direction",
                                    "scale", "sticky", "in_subspace", "seeds",      "is_relaxed",
                                    "call",  ""};

/* The directions that the probes use; all of them if the subspace is needed whole. */
static void used_directions(const batch *b, int first, int count, int *low, int *high) {
  *low = b->basis == BASIS_MIXED ? 0 : b->directions;
  *high = b->basis == BASIS_MIXED ? b->directions : 0;
  for (int j = first; j < first + count; j++) {
    if (b->direction[j] == NONE) continue;
    if (b->direction[j] < *low) *low = b->direction[j];
    if (b->direction[j] >= *high) *high = b->direction[j] + 1;
  }
  if (*high == 0) *low = 0;
}

static SEXP describe(const batch *b, SEXP base, int first, int count, double call) {
  int low, high, field = 0;
  used_directions(b, first, count, &low, &high);
  const int mixed = b->basis == BASIS_MIXED, sparse = batch_is_sparse(b);
  const size_t n = b->domain->n, directions = (size_t)(high - low);
  const size_t columns = mixed ? (size_t)b->columns : directions;
  SEXP task = PROTECT(Rf_mkNamed(VECSXP, task_fields));
  SET_VECTOR_ELT(task, field++, base);
  SET_VECTOR_ELT(task, field++, Rf_ScalarInteger(b->basis));
  SET_VECTOR_ELT(task, field++, Rf_ScalarInteger((int)columns));
  SET_VECTOR_ELT(task, field++, Rf_ScalarInteger((int)directions));
  SET_VECTOR_ELT(task, field++, Rf_ScalarInteger(sparse ? b->span : 0));
  SET_VECTOR_ELT(task, field++,
                 sparse ? new_reals(NULL, 0) : new_reals(b->dense + (size_t)low * n, columns * n));
  SET_VECTOR_ELT(task, field++, new_reals(b->mix, mixed ? columns * directions : 0));
  SET_VECTOR_ELT(task, field++,
                 sparse ? new_ints(batch_members(b, low), directions * (size_t)b->span)
                        : new_ints(NULL, 0));
  SET_VECTOR_ELT(task, field++, new_reals(b->radius + low, directions));
  int *direction =
      INTEGER(SET_VECTOR_ELT(task, field++, new_ints(b->direction + first, (size_t)count)));
  for (int j = 0; j < count; j++) direction[j] -= direction[j] == NONE ? 0 : low;
  SET_VECTOR_ELT(task, field++, new_reals(b->scale + first, (size_t)count));
  SET_VECTOR_ELT(task, field++, b->sticks && b->sticky ? new_ints(b->sticky, n) : R_NilValue);
  SET_VECTOR_ELT(task, field++, Rf_ScalarInteger(b->in_subspace));
  SET_VECTOR_ELT(task, field++, b->seeds ? new_ints(b->seeds + first, (size_t)count) : R_NilValue);
  SET_VECTOR_ELT(task, field++, Rf_ScalarInteger(b->domain->whole.is_relaxed));
  SET_VECTOR_ELT(task, field, Rf_ScalarReal(call));
  UNPROTECT(1);
  return task;
}

/* A vectorized objective draws once for all its points, so they must share any seed. */
static int round_size(const cluster *c, const batch *b, int most) {
  if (c->columns == 0) return (int)fmin(most, c->probes_each * c->workers);
  int count = 1;
  while (count < most && count < (double)c->columns * c->workers &&
         (!b->seeds || b->seeds[b->done + count] == b->seeds[b->done]))
    count++;
  return count;
}

static int cluster_several(void *self, const batch *b, int most, double call, double *values) {
  cluster *c = self;
  const int count = round_size(c, b, most);
  const int parts = count < c->workers ? count : c->workers;
  SEXP base = PROTECT(new_reals(b->base, b->domain->n));
  SEXP tasks = PROTECT(Rf_allocVector(VECSXP, parts));
  for (int k = 0, first = 0; k < parts; k++) {
    const int share = count / parts + (k < count % parts);
    SET_VECTOR_ELT(tasks, k, describe(b, base, b->done + first, share, call + first));
    first += share;
  }
  const double began = host_seconds();
  SEXP reply = PROTECT(call_function(c->dispatch, PROTECT(Rf_list1(tasks))));
  const double each = (host_seconds() - began) / ceil((double)count / parts);
  c->probes_each = floor(clamp(ROUND_SECONDS / each, 1, 1e6));
  /* After a failure the reply has only the values before it, and the next call raises it. */
  if (TYPEOF(reply) != REALSXP || XLENGTH(reply) < 1 || XLENGTH(reply) > count)
    host_fail("The `cluster` sent back something other than values.");
  const int received = (int)XLENGTH(reply);
  SEXP positions = Rf_getAttrib(reply, Rf_install("positions"));
  for (int j = 0; j < received; j++) {
    const double position =
        TYPEOF(positions) == REALSXP && j < XLENGTH(positions) ? REAL_ELT(positions, j) : 0;
    values[j] = REAL_ELT(reply, j);
    c->has_drawn = position != 0 && position != c->position;
    c->position = position;
  }
  UNPROTECT(4);
  return received;
}

static int cluster_has_drawn(const void *self) { return ((const cluster *)self)->has_drawn; }

oracle cluster_oracle(const oracle_request *request) {
  cluster *c = host_memory(1, sizeof *c);
  SEXP spec = request->spec;
  *c = (cluster){.dispatch = list_element(spec, "dispatch"),
                 .workers = list_int(spec, "workers", 1, INT_MAX),
                 .probes_each = 1,
                 .columns = list_has(spec, "columns") ? list_int(spec, "columns", 1, INT_MAX) : 0};
  return (oracle){.self = c, .several = cluster_several, .has_drawn = cluster_has_drawn};
}

/* A worker only reads its batch, so pointing it at R's own vectors is safe. */
static batch read_task(SEXP task, domain *d) {
  batch b = {.domain = d, .base = list_reals(task, "base", d->n), .serial = 1, .moved = NAN};
  b.basis = list_int(task, "basis", BASIS_DENSE, BASIS_POINTS);
  b.columns = list_int(task, "columns", 0, INT_MAX);
  b.directions = list_int(task, "directions", 0, INT_MAX);
  b.span = list_int(task, "span", 0, INT_MAX);
  b.count = Rf_length(list_element(task, "scale"));
  b.in_subspace = list_flag(task, "in_subspace");
  b.sticks = list_has(task, "sticky");
  const size_t columns = (size_t)b.columns, directions = (size_t)b.directions;
  b.dense = (double *)list_reals(task, "dense", batch_is_sparse(&b) ? 0 : columns * d->n);
  b.mix = (double *)list_reals(task, "mix", b.basis == BASIS_MIXED ? columns * directions : 0);
  b.members = (int *)list_ints(task, "members", directions * (size_t)b.span);
  b.radius = (double *)list_reals(task, "radius", directions);
  b.direction = (int *)list_ints(task, "direction", (size_t)b.count);
  b.scale = (double *)list_reals(task, "scale", (size_t)b.count);
  if (b.sticks) b.sticky = (int *)list_ints(task, "sticky", d->n);
  if (list_has(task, "seeds")) b.seeds = (int *)list_ints(task, "seeds", (size_t)b.count);
  batch_check(&b);
  d->whole.is_relaxed = list_flag(task, "is_relaxed");
  domain_pin(d, b.base);
  return b;
}

SEXP zosub_task_points(SEXP task, SEXP setup) {
  domain d = read_domain(setup);
  const batch b = read_task(task, &d);
  SEXP points = PROTECT(Rf_allocMatrix(REALSXP, (int)d.n, b.count));
  for (int j = 0; j < b.count; j++) batch_point(&b, j, REAL(points) + (size_t)j * d.n);
  UNPROTECT(1);
  return points;
}

/* Each evaluation has its own place in L'Ecuyer's generator, whichever worker makes it. */
static void seed_evaluation(const int *key, double call) {
  int seed[LECUYER_SEED_LENGTH] = {key[0]};
  uint64_t bits =
      scramble(scramble((uint64_t)key[1] << 31 ^ (uint64_t)key[2]) ^ scramble((uint64_t)call));
  for (int k = 1; k < LECUYER_SEED_LENGTH; k++) {
    bits = scramble(bits);
    seed[k] = (int)(bits >> 33) | 1;
  }
  Rf_defineVar(R_SeedsSymbol, PROTECT(new_ints(seed, LECUYER_SEED_LENGTH)), R_GlobalEnv);
  UNPROTECT(1);
}

/* Values go straight into `tally`, so that those before an error are still there after it. */
SEXP zosub_work(SEXP task, SEXP setup, SEXP spec, SEXP tally) {
  domain d = read_domain(setup);
  const batch b = read_task(task, &d);

  const oracle o = open_oracle(&(oracle_request){spec, &d, NULL});
  const int *key = list_ints(setup, "worker_key", 3), approximate = list_flag(setup, "approximate");
  const double first_call = list_real(task, "call");
  SEXP values = PROTECT(Rf_allocVector(REALSXP, b.count)),
       positions = PROTECT(Rf_allocVector(REALSXP, b.count)),
       done = PROTECT(Rf_allocVector(INTSXP, 1));
  INTEGER(done)[0] = 0;
  Rf_defineVar(Rf_install("values"), values, tally);
  Rf_defineVar(Rf_install("positions"), positions, tally);
  Rf_defineVar(Rf_install("done"), done, tally);
  for (int j = 0; j < b.count; j++) {
    if (b.seeds)
      host_set_seed(list_int(setup, "seed_kind", 0, INT_MAX), b.seeds[j]);
    else
      seed_evaluation(key, first_call + j);
    const double before = host_random_position();
    REAL(values)[j] = oracle_probe(&o, &b, j, approximate, first_call + j);
    const double after = host_random_position();
    REAL(positions)[j] = after == before ? 0 : after;
    INTEGER(done)[0]++;
  }
  UNPROTECT(3);
  return R_NilValue;
}
