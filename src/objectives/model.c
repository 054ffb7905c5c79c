#include "objectives/model.h"

#include "host/host.h"

/* Carried margins gather rounding errors, so they are found afresh this often. */
#define REFRESH_EVERY 200

typedef struct {
  model model;
  size_t n, size, weights;
  /* The batches for which the base and the directions were last prepared. */
  double base_serial, basis_serial;
  /* The same for the base's sums, which are not saved with its margins. */
  double prepared_serial;
  double *margins, *products;
  size_t product_capacity;
  int carries, age;
  /* The base's penalty and loss are NaN until they are needed. */
  double base_l1, base_loss, base_squared;
  /* The direction in hand: its margins, its dot products with the base and with itself, and, unless
     it is sparse, its elements. */
  double held_serial;
  int held;
  const double *change, *vector;
  double cross, squared;
  l1_sums l1;
  double l1_distance;
  /* If it reaches few rows: those, and their part of the base's loss, which is otherwise NaN. */
  touched_rows touched;
  double touched_loss;
  double *point, *spare_margins, *spare_vector;
} model_state;

static const machine *machine_of(const model_state *s) { return s->model.design.machine; }

static int needs_squares(const model_state *s) { return s->model.l2 > 0 || s->model.needs_length; }

static double *lazily(double **vector, size_t n) {
  if (!*vector) *vector = host_memory(n, sizeof(double));
  return *vector;
}

static double *model_point_buffer(void *self) {
  model_state *s = self;
  return lazily(&s->point, s->n);
}

/* For weights whose squares overflow. */
static double huge_length(const double *x, size_t n) {
  double length = 0;
  for (size_t i = 0; i < n; i++) length = hypot(length, x[i]);
  return length;
}

static double model_value(void *self, double call) {
  model_state *s = self;
  const model *m = &s->model;
  const double *x = s->point;
  s->held_serial = NAN;
  design_apply(&s->model.design, x, 1, s->spare_margins);
  const double squared = needs_squares(s) ? vector_dot(machine_of(s), x, x, s->weights) : 0;
  const double l1 = m->l1 > 0 ? vector_l1_around(machine_of(s), x, 0, x, s->n).norm : 0;
  const double length = isfinite(squared) ? sqrt(squared) : huge_length(x, s->weights);
  const double ridge = isfinite(squared) ? m->l2 / 2 * squared : m->l2 / 2 * length * length;
  const model_point at = {s->spare_margins, s->spare_margins, 0, length, x, NULL, NONE, call};
  return m->loss(m->self, &at) + (m->l1 * l1 + ridge);
}

static void find_margins(model_state *s, const batch *b, int follows) {
  if (s->carries && follows && s->basis_serial == s->base_serial && s->age < REFRESH_EVERY) {
    vector_step(machine_of(s), s->margins, s->margins, b->moved, s->products, s->size);
    s->age++;
  } else {
    s->base_serial = NAN;
    design_apply(&s->model.design, b->base, 1, s->margins);
    s->age = 0;
  }
}

static void prepare_base(model_state *s, const batch *b) {
  const int follows = s->base_serial == b->serial - 1 && !isnan(b->moved);
  if (s->carries || !follows || b->moved != 0) {
    if (s->base_serial != b->serial) find_margins(s, b, follows);
    s->base_l1 = s->base_loss = NAN;
    if (needs_squares(s)) s->base_squared = vector_dot(machine_of(s), b->base, b->base, s->weights);
  }
  s->base_serial = s->prepared_serial = b->serial;
}

static void prepare_basis(model_state *s, const batch *b) {
  const size_t columns = (size_t)b->columns;
  if (columns > s->product_capacity) {
    s->products = host_memory(columns * s->size, sizeof(double));
    s->product_capacity = columns;
  }
  s->basis_serial = NAN;
  design_apply(&s->model.design, b->dense, columns, s->products);
  s->basis_serial = b->serial;
}

static void hold_sparse(model_state *s, const batch *b, int direction) {
  const int *members = batch_members(b, direction);
  const model *m = &s->model;
  if (m->part_of_loss && touch_rows(&s->touched, &m->design, b, direction, s->margins))
    s->touched_loss = m->part_of_loss(m->self, &s->touched, 0);
  if (isnan(s->touched_loss)) design_apply_sparse(&m->design, b, direction, s->spare_margins);
  s->change = s->spare_margins;
  s->cross = s->squared = 0;
  for (int k = 0; needs_squares(s) && k < b->span; k++) {
    if (!members[k] || member_index(members[k]) >= s->weights) continue;
    const double weight = member_weight(b, members[k]);
    s->cross += weight * b->base[member_index(members[k])];
    s->squared += weight * weight;
  }
}

static void mix_columns(model_state *s, const batch *b, int direction) {
  const double *mix = b->mix + (size_t)direction * (size_t)b->columns;
  double *change = s->spare_margins;
  vector_fill(change, 0, s->size);
  for (size_t k = 0; k < (size_t)b->columns; k++)
    vector_step(machine_of(s), change, change, mix[k], s->products + k * s->size, s->size);
  s->change = change;
  if (s->model.l1 == 0 && !needs_squares(s)) return;
  vector_fill(lazily(&s->spare_vector, s->n), 0, s->n);
  batch_move(b, direction, 1, s->spare_vector);
  s->vector = s->spare_vector;
}

static void hold_dense(model_state *s, const batch *b, int direction) {
  if (s->basis_serial != b->serial) prepare_basis(s, b);
  if (b->basis == BASIS_MIXED) {
    mix_columns(s, b, direction);
  } else {
    s->change = s->products + (size_t)direction * s->size;
    s->vector = b->dense + (size_t)direction * s->n;
  }
  if (!needs_squares(s)) return;
  s->cross = vector_dot(machine_of(s), b->base, s->vector, s->weights);
  s->squared = vector_dot(machine_of(s), s->vector, s->vector, s->weights);
}

static l1_sums sparse_l1_around(const batch *b, int direction, double t) {
  const int *members = batch_members(b, direction);
  l1_sums sums = {0, 0, 0};
  for (int k = 0; k < b->span; k++) {
    if (!members[k]) continue;
    const double x = b->base[member_index(members[k])], move = t * member_weight(b, members[k]);
    sums.forward += fabs(x + move) - fabs(x);
    sums.backward += fabs(x - move) - fabs(x);
  }
  return sums;
}

/* One pass serves both probes of a central difference, and along a dense direction the base too. */
static double l1_at(model_state *s, const batch *b, int direction, double t) {
  if (direction != NONE && s->l1_distance != fabs(t)) {
    s->l1_distance = fabs(t);
    s->l1 = batch_is_sparse(b) ? sparse_l1_around(b, direction, fabs(t))
                               : vector_l1_around(machine_of(s), b->base, fabs(t), s->vector, s->n);
    if (!batch_is_sparse(b)) s->base_l1 = s->l1.norm;
  }
  if (isnan(s->base_l1))
    s->base_l1 = vector_l1_around(machine_of(s), b->base, 0, b->base, s->n).norm;
  return s->base_l1 + (direction == NONE ? 0 : t > 0 ? s->l1.forward : s->l1.backward);
}

static void hold(model_state *s, const batch *b, int direction) {
  s->touched_loss = NAN;
  (batch_is_sparse(b) ? hold_sparse : hold_dense)(s, b, direction);
  s->held_serial = b->serial;
  s->held = direction;
  s->l1_distance = NAN;
}

static double loss_at(model_state *s, const model_point *at) {
  const model *m = &s->model;
  if (at->direction == NONE || isnan(s->touched_loss)) return m->loss(m->self, at);
  const model_point base = {at->base,   at->base, 0,    sqrt(s->base_squared),
                            at->origin, NULL,     NONE, at->call};
  if (isnan(s->base_loss)) s->base_loss = m->loss(m->self, &base);
  return s->base_loss + (m->part_of_loss(m->self, &s->touched, at->scale) - s->touched_loss);
}

static double model_along(void *self, const batch *b, int probe, double call) {
  model_state *s = self;
  const model *m = &s->model;
  const int direction = b->direction[probe];
  const double t = b->scale[probe];
  if (s->prepared_serial != b->serial) prepare_base(s, b);
  double squared = s->base_squared;
  model_point at = {s->margins, s->margins, 0, 0, b->base, NULL, NONE, call};
  if (direction != NONE) {
    if (s->held_serial != b->serial || s->held != direction) hold(s, b, direction);
    squared += t * (2 * s->cross + t * s->squared);
    at = (model_point){s->margins, s->change, t, 0, b->base, b, direction, call};
  }
  if (!isfinite(squared)) {
    batch_point(b, probe, model_point_buffer(s));
    return model_value(s, call);
  }
  squared = fmax(squared, 0);
  at.length = sqrt(squared);
  const double l1 = m->l1 > 0 ? l1_at(s, b, direction, t) : 0;
  return loss_at(s, &at) + (m->l1 * l1 + m->l2 / 2 * squared);
}

static void carry_margins(model_state *s, store *st) {
  s->carries = 1;
  s->product_capacity = 1;
  s->margins = store_reals(st, "model.margins", s->size);
  s->products = store_reals(st, "model.products", s->size);
  store_real(st, "model.base_serial", &s->base_serial, NAN);
  store_real(st, "model.basis_serial", &s->basis_serial, NAN);
  store_int(st, "model.age", &s->age, 0, 0, REFRESH_EVERY);
}

oracle model_oracle(const model *m, store *st) {
  model_state *s = host_memory(1, sizeof *s);
  s->model = *m;
  s->n = design_parameters(&m->design);
  s->size = design_margins(&m->design);
  s->weights = m->design.outputs * m->design.features;
  s->base_serial = s->basis_serial = s->held_serial = s->prepared_serial = NAN;
  s->spare_margins = host_memory(s->size, sizeof(double));
  if (st)
    carry_margins(s, st);
  else
    s->margins = host_memory(s->size, sizeof(double));
  return (oracle){s, model_point_buffer, model_value, model_along, NULL, NULL};
}
