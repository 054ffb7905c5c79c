#include "probes/sweep.h"

#include <float.h>

/* Widths stay clear of overflow. */
#define WIDEST 1e200
/* A side that a bound cuts to less than this share of the other gives too poor a slope. */
#define LOPSIDED 0.01

void sweep_open(sweep *w, store *s, size_t n, int *has_mattered) {
  store_int(s, "sweep.next", &w->next, 0, 0, (int)n);
  w->up = store_reals(s, "sweep.up", n);
  w->down = store_reals(s, "sweep.down", n);
  w->change_up = store_reals(s, "sweep.change_up", n);
  w->change_down = store_reals(s, "sweep.change_down", n);
  w->has_mattered = has_mattered;
}

void sweep_plan(sweep *w, const search *s, size_t i, double width, int both) {
  const double x = s->x[i];
  w->next = 0;
  w->up[i] = w->down[i] = 0;
  if (!(width > 0) || unit_of(&s->domain, i) == 0) return;
  width = clamp(width, CLEAR_ULPS * DBL_EPSILON * fabs(x), WIDEST);
  /* Taken back from the rounded points, these are the distances really moved. */
  const double up = fmin(x + width, upper_of(&s->domain, i)) - x;
  const double down = x - fmax(x - width, lower_of(&s->domain, i));
  const int upward = up >= down / 2;
  if (upward || (both && up > LOPSIDED * down)) w->up[i] = up;
  if (!upward || (both && down > LOPSIDED * up)) w->down[i] = down;
}

static int is_probed(const sweep *w, size_t i) { return w->up[i] > 0 || w->down[i] > 0; }

void sweep_propose(const sweep *w, search *s) {
  batch *b = &s->batch;
  int k = 0;
  for (size_t i = (size_t)w->next; i < s->domain.n && k < s->settings.block; i++) {
    if (!is_probed(w, i)) continue;
    b->members[k] = (int)i + 1;
    if (w->up[i] > 0) batch_add(b, k, w->up[i]);
    if (w->down[i] > 0) batch_add(b, k, -w->down[i]);
    k++;
  }
  b->basis = BASIS_AXES;
  b->columns = b->directions = k;
  b->span = b->in_subspace = 1;
  if (w->next > 0) b->moved = 0;
  /* Every batch costs something, so that the budget bounds any loop of stages. */
  if (k == 0) batch_add(b, NONE, 0);
}

int sweep_take(sweep *w, const search *s) {
  const batch *b = &s->batch;
  for (int j = 0; j < b->count && b->direction[j] != NONE; j++) {
    const size_t i = member_index(b->members[b->direction[j]]);
    (b->scale[j] > 0 ? w->change_up : w->change_down)[i] = b->values[j] - s->value;
    if (w->has_mattered) w->has_mattered[i] |= b->values[j] != s->value && s->noise.scatter == 0;
    w->next = (int)i + 1;
  }
  while ((size_t)w->next < s->domain.n && !is_probed(w, (size_t)w->next)) w->next++;
  return (size_t)w->next == s->domain.n;
}

double larger_change(const sweep *w, size_t i) {
  return fmax(w->up[i] > 0 ? fabs(w->change_up[i]) : NAN,
              w->down[i] > 0 ? fabs(w->change_down[i]) : NAN);
}

double smaller_change(const sweep *w, size_t i) {
  return fmin(w->up[i] > 0 ? fabs(w->change_up[i]) : NAN,
              w->down[i] > 0 ? fabs(w->change_down[i]) : NAN);
}

double sweep_change(const sweep *w, size_t i) {
  const double up = w->up[i] > 0 ? fabs(w->change_up[i]) : INFINITY;
  const double down = w->down[i] > 0 ? fabs(w->change_down[i]) : INFINITY;
  return isfinite(up) && isfinite(down) ? fmax(up, down) : fmin(up, down);
}
