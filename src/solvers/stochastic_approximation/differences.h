/* Differences in random directions. A batch has groups of probes, which share a seed if seeds are
   common: the iterate, and then a probe along each direction. That is wide and has a mirror image,
   or under common seeds may be narrow and alone. */
#ifndef ZOSUB_DIFFERENCES_H
#define ZOSUB_DIFFERENCES_H

#include "solvers/stochastic_approximation/spread.h"
#include "solvers/stochastic_approximation/taming.h"

/* What is known of one kind of probe. */
typedef struct {
  /* Its directions so far, and the running mean of their squared slopes. */
  double count, slope_square;
  taming taming;
} probe_kind;

typedef struct {
  probe_kind wide, narrow;
  /* Running means: of the second differences, and of how often a slope is exactly zero. */
  double second_difference, tie_share;
  /* Whether a point has had both finite values and others, so that those are no sign of a wall. */
  int fails_by_chance;

  /* The rest is of the batch just read, and is not saved. */
  probe_kind *kind;
  int group_size;
  /* For each direction. The slope is the odd part of the change along it, and the second
     difference, which only a wide one has, is the even part. */
  double *slopes, *second_differences;
} differences;

void differences_open(differences *d, search *s);
void differences_reset(differences *d);
/* The kind that gets most of the calls. */
const probe_kind *usual_kind(const differences *d);
/* After a batch of calls at one point. Returns whether it is the first to show failure by
   chance. */
int differences_note_failures(differences *d, const search *s);
void differences_propose(const differences *d, const spread *w, search *s);
/* A probe beyond a wall gets a second difference that is well above the `wanted` one. */
void differences_read(differences *d, const search *s, double wanted);
/* Adds the batch to the running means. A step comes before this, or it would be biased by the size
   of its own slopes. */
void differences_remember(differences *d, const search *s);

/* The weight of a batch of so many values in a running mean of those that came before. */
double running_weight(int count, double before);
double mean_of(const double *v, int count);
double mean_square(const double *v, int count);

static inline double directions_so_far(const differences *d) {
  return d->wide.count + d->narrow.count;
}

static inline void blend(double *mean, double value, double weight) {
  *mean += weight * (value - *mean);
}

#endif
