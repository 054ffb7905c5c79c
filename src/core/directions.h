/* Draws the random directions of an iteration into a batch. */
#ifndef ZOSUB_DIRECTIONS_H
#define ZOSUB_DIRECTIONS_H

#include "core/batch.h"
#include "core/generator.h"

typedef struct {
  const settings *settings;
  generator *generator;
  double *coordinates;
  unsigned short *bits;
} sampler;

void sampler_open(sampler *s, const domain *d, const settings *set, generator *g);

/* `samples` directions: the paper's P u for the subspace method, else independent or hashed. */
void draw_directions(const sampler *s, batch *b);
/* So many hashed directions, whatever `samples` is. Only if its directions are hashed too. */
void draw_buckets(const sampler *s, batch *b, int count);
/* The typical length of such a direction, in the units of parscale. */
double direction_length(const sampler *s, const domain *d);
/* The factor from the paper's mu to the scale of a probe. */
double probe_factor(const sampler *s, const domain *d);

/* A single direction of random signs, stretched by `lengths` unless that is NULL. */
void draw_sign_line(const sampler *s, batch *b, const double *lengths);

#endif
