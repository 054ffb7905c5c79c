/* The entry points that open a run. */
#include "boundary/constraint_set.h"
#include "boundary/entry.h"
#include "boundary/hooks.h"
#include "boundary/oracles.h"
#include "boundary/saved_state.h"
#include "boundary/values.h"
#include "host/host.h"
#include "outer/auto.h"
#include "paper/paper.h"
#include "policy/local.h"

#include <limits.h>

#define MOST_DIRECTIONS 100000000

static loss read_loss(SEXP setup) {
  static const char *const kinds[] = {"",         "squares",  "absolute", "max",
                                      "quantile", "function", NULL};
  if (!list_has(setup, "loss")) return (loss){NO_LOSS, 0};
  return (loss){(loss_kind)list_choice(setup, "loss", kinds), list_real(setup, "tau")};
}

static settings read_settings(SEXP setup, size_t n) {
  static const char *const methods[] = {"auto", "subspace", "rgf", "quasi-newton", NULL};
  static const char *const directions[] = {"gaussian", "sphere", "sign", "hashed", NULL};
  static const char *const differences[] = {"central", "forward", "either", NULL};
  static const char *const generators[] = {"R", "fast", NULL};
  const int is_common = list_has(setup, "seed_kind");
  const int *key = is_common ? list_ints(setup, "worker_key", 3) : NULL;
  const size_t starts = (size_t)Rf_xlength(list_element(setup, "starts")) / n;
  const size_t known = (size_t)Rf_xlength(list_element(setup, "known_points")) / n;
  if (known > 0 && !(list_has(setup, "known_values") && list_has(setup, "known_violations")))
    host_fail("The saved state is damaged: its known points have no values.");
  return (settings){.method = (method_kind)list_choice(setup, "method", methods),
                    .directions = (direction_kind)list_choice(setup, "directions", directions),
                    .difference = (difference_kind)list_choice(setup, "difference", differences),
                    .dim = list_int(setup, "dim", 1, (int)n),
                    .samples = list_int(setup, "samples", 1, MOST_DIRECTIONS),
                    .width = list_int(setup, "width", 1, MOST_DIRECTIONS),
                    .block = list_int(setup, "block", 1, MOST_DIRECTIONS),
                    .fast_rng = list_choice(setup, "rng", generators),
                    .maximize = list_flag(setup, "maximize"),
                    .global = list_flag(setup, "global"),
                    .has_prox = list_flag(setup, "has_prox"),
                    .has_step = list_flag(setup, "has_step"),
                    .has_mu = list_flag(setup, "has_mu"),
                    .approximate = list_flag(setup, "approximate"),
                    .is_infeasible = list_has(setup, "unmet"),
                    .rejects = list_flag(setup, "rejects"),
                    .has_common_seeds = is_common,
                    .seed_kind = is_common ? list_int(setup, "seed_kind", 0, INT_MAX) : 0,
                    .seed_key = key ? scramble((uint64_t)key[1] << 31 ^ (uint64_t)key[2]) : 0,
                    .starts = list_optional_reals(setup, "starts", starts * n),
                    .start_count = (int)starts,
                    .is_inner = list_has(setup, "is_inner"),
                    .known = {list_optional_reals(setup, "known_points", known * n),
                              list_optional_reals(setup, "known_values", known), (int)known},
                    .known_violations = list_optional_reals(setup, "known_violations", known),
                    .loss = read_loss(setup),
                    .noise = list_real(setup, "noise"),
                    .tolerance = list_real(setup, "tolerance"),
                    .maxeval = list_real(setup, "maxeval"),
                    .maxit = list_real(setup, "maxit"),
                    .maxtime = list_real(setup, "maxtime"),
                    .target = list_real(setup, "target"),
                    .patience = list_real(setup, "patience")};
}

typedef struct {
  run run;
  const oracle *oracle;
  SEXP outbox;
} session;

static SEXP advance(void *data) {
  session *s = data;
  run_sit(&s->run, s->oracle);
  return R_NilValue;
}

static void deliver(void *data, Rboolean jumped) {
  session *s = data;
  (void)jumped;
  run_pause(&s->run);
  Rf_defineVar(Rf_install("fields"), PROTECT(store_contents(s->run.search.lasting)), s->outbox);
  UNPROTECT(1);
}

static void admit_told(run *r, SEXP told) {
  if (TYPEOF(told) != REALSXP || XLENGTH(told) > run_allowance(r))
    host_fail("`values` has more numbers than were asked for.");
  for (R_xlen_t j = 0; j < XLENGTH(told); j++) run_admit(r, (int)j, REAL_ELT(told, j));
}

/* Returns whether the run is to be opened again. */
static int sit(SEXP saved, SEXP setup, SEXP spec, SEXP hook_list, SEXP told, SEXP outbox) {
  SEXP keeper = PROTECT(new_keeper());
  session sitting = {.run.search.domain = read_domain(setup), .outbox = outbox};
  run *r = &sitting.run;
  search *s = &r->search;
  s->settings = read_settings(setup, s->domain.n);
  read_hooks(r, hook_list);
  s->feasibility.constraints =
      read_constraints(list_element(setup, "constraints"),
                       list_element(hook_list, "constraint_values"), s->domain.n);
  r->method = s->settings.has_step ? &method_paper : &method_auto;
  if (list_has(setup, "lone_solver")) {
    s->settings.lone_solver = list_choice(setup, "lone_solver", solver_names);
    r->method = &method_alone;
  }
  s->lasting = store_open(saved, keeper);
  run_open(r, list_optional_reals(saved, "start", s->domain.n));
  oracle o;
  if (Rf_isNull(spec)) {
    admit_told(r, told);
  } else {
    const int carries = s->settings.has_step && s->settings.samples == 1;
    o = open_oracle(&(oracle_request){spec, &s->domain, carries ? s->lasting : NULL});
    sitting.oracle = &o;
  }
  R_UnwindProtect(advance, &sitting, deliver, &sitting, keep(keeper, R_MakeUnwindCont()));
  UNPROTECT(1);
  return sitting.oracle && r->status == RUNNING;
}

/* Memory is freed only all together. So that of searches which have ended is got back by saving the
   run and opening it again, which changes nothing else. */
SEXP zosub_advance(SEXP saved, SEXP setup, SEXP spec, SEXP hook_list, SEXP told, SEXP outbox) {
  const void *taken = vmaxget();
  for (int goes_on = 1; goes_on; vmaxset(taken)) {
    goes_on = sit(PROTECT(saved), setup, spec, hook_list, told, outbox);
    saved = Rf_eval(Rf_install("fields"), outbox);
    UNPROTECT(1);
  }
  return R_NilValue;
}

SEXP zosub_points(SEXP saved, SEXP setup, SEXP count) {
  domain d = read_domain(setup);
  const settings set = read_settings(setup, d.n);
  const int columns = Rf_asInteger(count);
  batch b = {0};
  feasibility f = {.constraints =
                       read_constraints(list_element(setup, "constraints"), R_NilValue, d.n)};
  store *st = store_open(saved, PROTECT(new_keeper()));
  batch_open(&b, st, &d, &set, list_reals(saved, "run.x", d.n));
  run_open_pins(&d, st, b.base);
  if (f.constraints) repaired_probes_open(&f, st, &b, &set);
  const batch *probes = probes_as_evaluated(&f, &b);
  if (columns < 0 || (columns > 0 && columns > probes->count - b.done))
    host_fail("The state has no such points to ask for.");
  SEXP points = PROTECT(Rf_allocMatrix(REALSXP, (int)d.n, columns));
  for (int j = 0; j < columns; j++) batch_point(probes, b.done + j, REAL(points) + (size_t)j * d.n);
  if (b.seeds)
    Rf_setAttrib(points, Rf_install("seeds"), PROTECT(new_ints(b.seeds + b.done, (size_t)columns)));
  UNPROTECT(2 + (b.seeds != NULL));
  return points;
}

static void evaluate_together(const oracle *o, const domain *d, const double *points, int count,
                              double call, double *values) {
  batch b = batch_of_points(d, (double *)points, count, count);
  for (b.count = 0; b.count < count; b.count++) b.direction[b.count] = b.count;
  while (b.done < count)
    b.done += o->several(o->self, &b, count - b.done, call + b.done, values + b.done);
}

SEXP zosub_values(SEXP points, SEXP setup, SEXP spec, SEXP first_call) {
  const domain d = read_domain(setup);
  if (TYPEOF(points) != REALSXP || (size_t)XLENGTH(points) % d.n != 0)
    host_fail("`par` does not fit the objective.");
  const int count = (int)((size_t)XLENGTH(points) / d.n);
  const double call = Rf_asReal(first_call);
  const oracle o = open_oracle(&(oracle_request){spec, &d, NULL});
  SEXP values = PROTECT(Rf_allocVector(REALSXP, count));
  if (o.several) evaluate_together(&o, &d, REAL_RO(points), count, call, REAL(values));
  for (int j = 0; !o.several && j < count; j++) {
    vector_copy(&d.machine, o.point(o.self), REAL_RO(points) + (size_t)j * d.n, d.n);
    REAL(values)[j] = o.value(o.self, call + j);
  }
  UNPROTECT(1);
  return values;
}

SEXP zosub_stage_names(void) {
  SEXP names = PROTECT(Rf_allocVector(STRSXP, MOST_STAGES));
  for (int id = 0; id < MOST_STAGES; id++) {
    const char *name = stage_labels[id].name;
    SET_STRING_ELT(names, id, name ? Rf_mkChar(name) : NA_STRING);
  }
  UNPROTECT(1);
  return names;
}
