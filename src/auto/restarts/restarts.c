#include "auto/restarts/restarts.h"

#include "auto/shared/scales.h"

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

static void open_fields(void *self, handover *h) {
  episodes *e = self;
  store *st = h->run->store;
  handover_need_scales(h);
  store_flag(st, "global.evolves", &e->evolves);
  store_flag(st, "global.hops", &e->hops);
  store_real(st, "global.began_at", &e->began_at, 0);
  store_real(st, "global.descending", &e->descending, 0);
  store_real(st, "global.evolving", &e->evolving, 0);
}

static int begin(void *self, handover *h, int how) {
  episodes *e = self;
  run *r = h->run;
  (void)how;
  h->run->stage = STAGE_GLOBAL_RESTART;
  *(e->evolves ? &e->evolving : &e->descending) += r->gate.evaluations - e->began_at;
  e->began_at = r->gate.evaluations;
  e->evolves = e->evolving < e->descending;
  if (e->evolves)
    h->population = clamp(2 * h->population, FIRST_POPULATION, MOST_POPULATION);
  else
    e->hops = !e->hops;
  vector_copy(&r->domain.machine, r->x, r->gate.best, r->domain.n);
  r->value = r->gate.best_value;
  gate_forget_locally(&r->gate, &r->domain);
  return GOING;
}

static void draw_hop(const handover *h, uint64_t key, double *move) {
  const size_t n = h->run->domain.n, surely = (size_t)(scrambled_share(key++) * (double)n);
  const double share = fmax(1 / (double)n, pow(scrambled_share(key++), 2));
  const double reach = pow(SHORTEST_HOP, scrambled_share(key++));
  for (size_t i = 0; i < n; i++)
    move[i] *= i == surely || scrambled_share(key++) < share ? reach * wide_scale(h, i) : 0;
}

static void draw_start(const handover *h, uint64_t key, double share, double *move) {
  const domain *d = &h->run->domain;
  for (size_t i = 0; i < d->n; i++) {
    const double room = upper_of(d, i) - lower_of(d, i),
                 place = 0.5 + share * (scrambled_share(key++) - 0.5);
    move[i] =
        isfinite(room) ? lower_of(d, i) + room * place - h->run->x[i] : move[i] * wide_scale(h, i);
  }
}

static void propose(void *self, handover *h) {
  const episodes *e = self;
  run *r = h->run;
  double *move = batch_line(&r->batch);
  generator_normals(&r->generator, move, r->domain.n);
  if (e->hops && !e->evolves)
    draw_hop(h, generator_key(&r->generator), move);
  else
    draw_start(h, generator_key(&r->generator), e->evolves ? CENTRAL_SHARE : 1, move);
  batch_add(&r->batch, 0, 1);
}

/* A point that is not finite leaves the search to start from the best one. */
static int take(void *self, handover *h) {
  run *r = h->run;
  if (!isfinite(r->batch.values[0])) gate_return_to_best(&r->gate, &r->domain);
  run_return_to_best(r);
  return ((const episodes *)self)->evolves ? RESTART_FOR_POPULATION : RESTART_FOR_DESCENT;
}

const strategy restarts_strategy = {sizeof(episodes), open_fields, begin, propose, take};
