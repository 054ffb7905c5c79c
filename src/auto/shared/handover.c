#include "auto/shared/handover.h"

#include <limits.h>

static void open_scales(handover *h) {
  run *r = h->run;
  const size_t n = r->domain.n;
  h->scale = store_reals(r->store, "handover.scale", n);
  h->origin = store_reals(r->store, "handover.origin", n);
  h->has_mattered = store_ints(r->store, "handover.has_mattered", n);
  batch_allow_sticking(&r->batch, r->store);
  h->has_scales = 1;
}

void handover_open(handover *h, run *r) {
  store *st = r->store;
  const size_t guessed = r->domain.n <= LARGEST_GUESS ? r->domain.n : 0;
  h->run = r;
  noise_open(&h->noise, r);
  balance_open(&h->balance, r);
  sensitivity_open(&h->sensitivity, r);
  store_int(st, "handover.starts_taken", &h->starts_taken, 0, 0, r->settings.start_count);
  store_int(st, "handover.scouting", &h->scouting, NOT_SCOUTING, NOT_SCOUTING, CONFIRMING);
  store_flag(st, "handover.has_scales", &h->has_scales);
  if (h->has_scales) open_scales(h);
  store_real(st, "handover.step_length", &h->step_length, 0);
  store_int(st, "handover.has_guess", &h->has_guess, 0, 0, guessed > 0);
  h->guess = store_reals(st, "handover.guess", guessed * guessed);
  store_flag(st, "handover.stood_aside", &h->stood_aside);
  store_int(st, "handover.thoroughness", &h->thoroughness, TO_VERDICT, TO_VERDICT, ROUGHLY);
  store_real(st, "handover.population", &h->population, 0);
  store_flag(st, "handover.model_holds", &h->model_holds);
  store_flag(st, "handover.fits_exactly", &h->fits_exactly);
  store_real(st, "handover.lowest", &h->lowest, INFINITY);
  store_int(st, "handover.failures", &h->failures, 0, 0, INT_MAX - 1);
}

void handover_reset_scales(handover *h) {
  const run *r = h->run;
  if (!h->has_scales) {
    open_scales(h);
    vector_copy(&r->domain.machine, h->origin, r->x, r->domain.n);
  }
  for (size_t i = 0; i < r->domain.n; i++) h->scale[i] = unit_of(&r->domain, i);
}

void handover_need_scales(handover *h) {
  if (!h->has_scales) handover_reset_scales(h);
}
