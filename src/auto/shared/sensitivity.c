#include "auto/shared/sensitivity.h"

/* Slopes are good to four digits within so many widths of where they were taken. */
#define NEAR_ENOUGH 5000

int has_standard_errors(const run *r) {
  const loss_kind kind = r->settings.loss.kind;
  return kind != NO_LOSS && kind != LOSS_MAX && kind != LOSS_FUNCTION && !r->settings.maximize &&
         !r->settings.has_prox && !r->settings.global && free_count(&r->domain) > 0;
}

static void open_vectors(sensitivity *y, run *r) {
  const size_t columns = free_count(&r->domain);
  y->matrix = store_reals(r->store, "sensitivity.matrix", (size_t)r->residuals.length * columns);
  y->widths = store_reals(r->store, "sensitivity.widths", columns);
  y->point = store_reals(r->store, "sensitivity.point", r->domain.n);
}

void sensitivity_open(sensitivity *y, run *r) {
  if (r->settings.loss.kind == NO_LOSS) return;
  store_flag(r->store, "sensitivity.is_held", &y->is_held);
  store_flag(r->store, "sensitivity.is_final", &y->is_final);
  store_real(r->store, "sensitivity.value", &y->value, INFINITY);
  if (y->is_held) open_vectors(y, r);
}

void sensitivity_offer(sensitivity *y, run *r, const double *matrix, const double *sizes,
                       double share) {
  const machine *m = &r->domain.machine;
  const size_t columns = free_count(&r->domain);
  if (!has_standard_errors(r) || r->value > y->value) return;
  if (!y->is_held) open_vectors(y, r);
  y->is_held = 1;
  y->value = r->value;
  vector_copy(m, y->matrix, matrix, (size_t)r->residuals.length * columns);
  vector_copy(m, y->point, r->x, r->domain.n);
  for (size_t k = 0; k < columns; k++) y->widths[k] = share * sizes[k];
}

int sensitivity_confirm(sensitivity *y, const run *r) {
  y->is_final = y->is_held;
  for (size_t i = 0, k = 0; i < r->domain.n && y->is_final; i++) {
    const double unit = unit_of(&r->domain, i);
    y->is_final =
        fabs(r->gate.best[i] - y->point[i]) <= (unit > 0 ? NEAR_ENOUGH * y->widths[k++] * unit : 0);
  }
  if (!y->is_final) y->value = INFINITY;
  return y->is_final;
}
