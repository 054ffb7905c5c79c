/* Under `global`, begins another search from a new point. Descents from scattered points suit
   objectives whose minima show no trend, and growing populations those whose minima lie in one bowl
   (Auger and Hansen, 2005), so each kind gets half of the evaluations. */
#include "stages/stage.h"

/* The first population, as a multiple of the usual one, and a limit far above any that has room. */
#define FIRST_POPULATION 4
#define MOST_POPULATION 1e4
/* A population starts in this central share of the box. */
#define CENTRAL_SHARE 0.8
/* The shortest hop, as a share of a wide search's spread. */
#define SHORTEST_HOP 0.1

typedef struct {
  /* Every other descent starts a hop from the best point, in some of the variables. */
  int evolves, hops;
  double began_at, descending, evolving;
} episodes;

static void open_fields(void *self, search *s) {
  episodes *e = self;
  store *st = s->run->store;
  store_flag(st, "global.evolves", &e->evolves);
  store_flag(st, "global.hops", &e->hops);
  store_real(st, "global.began_at", &e->began_at, 0);
  store_real(st, "global.descending", &e->descending, 0);
  store_real(st, "global.evolving", &e->evolving, 0);
}

static stage_outcome begin(void *self, search *s, stage_entry how) {
  episodes *e = self;
  run *r = s->run;
  (void)how;
  *(e->evolves ? &e->evolving : &e->descending) += r->gate.evaluations - e->began_at;
  e->began_at = r->gate.evaluations;
  e->evolves = e->evolving < e->descending;
  if (e->evolves)
    s->population = clamp(2 * s->population, FIRST_POPULATION, MOST_POPULATION);
  else
    e->hops = !e->hops;
  vector_copy(&r->domain.machine, r->x, r->gate.best, r->domain.n);
  r->value = r->gate.best_value;
  gate_forget_locally(&r->gate, &r->domain);
  return GOING;
}

static uint64_t draw_key(generator *g) {
  unsigned short bits[3];
  generator_bits(g, bits, 3);
  return (uint64_t)bits[0] << 48 | (uint64_t)bits[1] << 32 | (uint64_t)bits[2] << 16;
}

static void draw_hop(const search *s, uint64_t key, double *move) {
  const size_t n = s->run->domain.n, surely = (size_t)(scrambled_share(key++) * (double)n);
  const double share = fmax(1 / (double)n, pow(scrambled_share(key++), 2));
  const double reach = pow(SHORTEST_HOP, scrambled_share(key++));
  for (size_t i = 0; i < n; i++)
    move[i] *= i == surely || scrambled_share(key++) < share ? reach * wide_scale(s, i) : 0;
}

static void draw_start(const search *s, uint64_t key, double share, double *move) {
  const domain *d = &s->run->domain;
  for (size_t i = 0; i < d->n; i++) {
    const double room = upper_of(d, i) - lower_of(d, i),
                 place = 0.5 + share * (scrambled_share(key++) - 0.5);
    move[i] =
        isfinite(room) ? lower_of(d, i) + room * place - s->run->x[i] : move[i] * wide_scale(s, i);
  }
}

static void propose(void *self, search *s) {
  const episodes *e = self;
  run *r = s->run;
  double *move = batch_line(&r->batch);
  generator_normals(&r->generator, move, r->domain.n);
  if (e->hops && !e->evolves)
    draw_hop(s, draw_key(&r->generator), move);
  else
    draw_start(s, draw_key(&r->generator), e->evolves ? CENTRAL_SHARE : 1, move);
  batch_add(&r->batch, 0, 1);
}

/* A point that is not finite leaves the search to start from the best one. */
static stage_outcome take(void *self, search *s) {
  run *r = s->run;
  if (!isfinite(r->batch.values[0])) gate_return_to_best(&r->gate, &r->domain);
  run_return_to_best(r);
  forget_anchor(s);
  return ((const episodes *)self)->evolves ? FOR_POPULATION : DONE;
}

const stage global_restart = {20,    "global restart", UNCOUNTED, sizeof(episodes), open_fields,
                              begin, propose,          take};
