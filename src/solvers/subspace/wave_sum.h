/* An estimate of the gradient, which each forward difference along a wave corrects by as little as
   makes it agree (Kaczmarz, 1937). The waves keep the order of `par` until rivals with random signs
   find more than they do. */
#ifndef ZOSUB_WAVE_SUM_H
#define ZOSUB_WAVE_SUM_H

#include "probes/waves.h"
#include "search/search.h"

/* The iterate keeps so many widths of a probe from a bound, so that a wave fits either way. */
#define WAVE_MARGIN 2

typedef struct {
  /* In the units of parscale. */
  double *gradient;
  wave next;
  /* The slopes so far, and those that the round still needs. */
  double count, wanted;
  /* Whether the waves have spanned every variable. */
  int is_swept;
  /* How far a probe moves each variable, in the units of parscale. */
  double width;
  /* What the round needs besides its waves: the value at the iterate, the mirror image of the
     first, and a rival. */
  int needs_base, needs_mirror, needs_rival;
  /* The rivals so far. Running means of the squared corrections from them and from the waves, and
     of how often a wave finds next to nothing. */
  double rivals, rival_square, wave_square, blank_share;
  /* Of the batch: the members in each direction's first half, or 0 for a rival; the number after
     its last wave; and a fresh key. */
  int *halves;
  double end, key;
} wave_sum;

/* It fails on a kink, where forward differences mislead, and beside a wall. */
typedef enum { ROUND_GOES_ON, ROUND_COMPLETE, ROUND_FAILED } round_status;

void wave_sum_open(wave_sum *u, search *s);
void wave_sum_reset(wave_sum *u, const search *s);
/* For about so many slopes at the iterate, which it may move off its bounds. */
void wave_sum_begin_round(wave_sum *u, search *s, double slopes);
void wave_sum_propose(wave_sum *u, search *s);
round_status wave_sum_take(wave_sum *u, search *s);
/* Whether so many waves find nothing that only a few variables can be steep. */
int wave_sum_is_sparse(const wave_sum *u);

/* Moves the iterate to its margin from the bounds, and from there back onto them. Each returns
   whether it has moved. */
int wave_sum_pull_inside(const wave_sum *u, search *s);
int wave_sum_release(const wave_sum *u, search *s);

#endif
