#include "search/search.h"

#include "host/host.h"
#include "search/scales.h"

#include <limits.h>
#include <string.h>

static void open_best(search *s, store *st) {
  const int is_alone = !has_episodes(&s->settings) && s->domain.whole.count == 0;
  s->best.point = is_alone ? s->answer->point : store_reals(st, "best", s->domain.n);
  store_real(st, "best_value", &s->best.value, s->answer->value);
  store_real(st, "best_count", &s->best.count, 0);
  store_real(st, "best_deviation", &s->best.deviation, 0);
  store_real(st, "milestone", &s->progress.value, INFINITY);
  store_real(st, "improved_at", &s->progress.at, 0);
  store_real(st, "tally.count", &s->tally.count, 0);
  store_real(st, "tally.mean", &s->tally.mean, 0);
  store_real(st, "tally.squares", &s->tally.squares, 0);
  store_real(st, "margin", &s->margin, 0);
  store_real(st, "rival_margin", &s->rival_margin, 0);
  store_flag(st, "trusts_estimates", &s->trusts_estimates);
  store_flag(st, "wants_means", &s->wants_means);
}

void search_open(search *s, const double *start) {
  const domain *d = &s->domain;
  const settings *set = &s->settings;
  store *root = s->lasting, *st = store_within(root, "search.");
  s->x = store_reals(root, "run.x", d->n);
  store_real(root, "run.value", &s->value, INFINITY);
  store_real(root, "run.iterations", &s->iterations, 0);
  store_real(root, "run.prox_step", &s->prox_step, 0);
  store_int(root, "run.stage", &s->label, 0, 0, MOST_STAGES - 1);
  store_flag(root, "run.iteration_ended", &s->iteration_ended);
  store_int(st, "number", &s->number, 0, 0, INT_MAX - 1);
  store_real(st, "calls", &s->calls, 0);
  store_real(st, "start_value", &s->start_value, INFINITY);
  store_flag(st, "has_varied", &s->has_varied);
  store_flag(st, "is_answer_unpaid", &s->is_answer_unpaid);
  s->nominee = NONE;
  noise_open(s);
  open_best(s, st);
  s->store = store_numbered(root, "search", s->number);
  generator_open(&s->generator, root, &d->machine, set->fast_rng);
  sampler_open(&s->sampler, d, set, &s->generator);
  batch_open(&s->batch, root, d, set, s->x);
  residuals_open(&s->residuals, root, set);
  feasibility_open(&s->feasibility, root, &s->batch, set);
  findings_open(&s->findings, root, d->n);
  if (start) vector_copy(&d->machine, s->x, start, d->n);
  domain_pin(d, s->x);
}

static void open_own_fields(search *s) {
  const size_t guessed = s->domain.n <= LARGEST_GUESS ? s->domain.n : 0;
  store_int(s->store, "has_guess", &s->has_guess, 0, 0, guessed > 0);
  s->guess = store_reals(s->store, "guess", guessed * guessed);
  store_flag(s->store, "fits_exactly", &s->fits_exactly);
  store_real(s->store, "lowest", &s->lowest, INFINITY);
  request_open(s);
  archive_open(s);
}

void search_open_memory(search *s) {
  sizes_open(s);
  measurement_open(s);
  if (s->settings.has_step) return;
  repeats_open(s);
  scales_open(s);
  store_real(s->lasting, "search.step_length", &s->step_length, 0);
  store_flag(s->lasting, "search.model_holds", &s->model_holds);
  multipliers_open(s);
  sensitivity_open(s);
  open_own_fields(s);
}

void search_renew(search *s) {
  store_drop(s->store);
  s->store = store_numbered(s->lasting, "search", ++s->number);
  search_return_to_best(s);
  s->calls = s->progress.at = 1;
  s->start_value = s->progress.value = s->best.value;
  s->best.count = s->best.deviation = s->margin = s->rival_margin = s->step_length = 0;
  s->has_varied = s->wants_means = s->has_scales = s->model_holds = 0;
  if (s->batch.sticky) memset(s->batch.sticky, 0, s->domain.n * sizeof(int));
  feasibility_renew(&s->feasibility);
  noise_forget(s);
  sizes_start_over(s);
  open_own_fields(s);
}

void search_end_iteration(search *s) {
  s->iterations++;
  s->iteration_ended = 1;
}

void search_move_to(search *s, const double *x, double value) {
  vector_copy(&s->domain.machine, s->x, x, s->domain.n);
  domain_pin(&s->domain, x);
  s->value = value;
}

void search_return_to_best(search *s) { search_move_to(s, s->best.point, s->best.value); }

void search_focus(search *s, const double *x, double value) {
  if (s->best.point != x) vector_copy(&s->domain.machine, s->best.point, x, s->domain.n);
  s->best.value = value;
  s->best.count = s->margin = 0;
}

void search_adopt_answer(search *s) {
  search_focus(s, s->answer->point, s->answer->value);
  s->best.count = s->answer->count;
  s->best.deviation = s->answer->deviation;
}

void search_begin_tally(search *s) {
  s->tally = (value_tally){0, 0, 0};
  s->wants_means = 1;
}
