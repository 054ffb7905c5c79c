/* A linear model of the residuals, by differences. Its columns are the free variables or, if those
   are too many, groups of them with random signs. */
#ifndef ZOSUB_JACOBIAN_H
#define ZOSUB_JACOBIAN_H

#include "probes/groups.h"
#include "search/search.h"

/* Relative to a variable: the root of epsilon. */
#define JACOBIAN_WIDTH 1.5e-8

typedef struct {
  const kernel_table *kernels;
  size_t rows;
  /* The columns that there are, and how many of the first are known. */
  int columns, known;
  /* Whether each column is one variable. */
  int is_whole;
  /* The rows that linearised constraints add to a step's subproblem. If there are none, the probes
     are repaired, and the model is one of the repaired objective. */
  size_t constraint_rows;
  /* Column k is part k of this. */
  deck deck;
  /* The residuals at the iterate, and their slopes in the units of parscale. */
  double *residuals, *matrix;
  /* For each column, the typical size of its variables, and the least that has been found to be. */
  double *size, *least_size;
  /* Under wide differences, how far noise alone moves the residuals; otherwise 0. */
  double blur;
  /* Whether the next column is being probed again, on its other side. */
  int is_retrying;
  /* A column that may not move, from 1; or 0. */
  int held;
} jacobian;

void jacobian_open(jacobian *j, search *s);
/* Forgets every column. */
void jacobian_begin(jacobian *j);
/* Takes the least change that its narrow differences have made for the blur. */
void jacobian_note_blur(jacobian *j);
/* Probes columns up to `last`, each by at least this share of its size. */
void jacobian_propose(jacobian *j, search *s, int last, double least_width);
void jacobian_take(jacobian *j, const search *s);

double jacobian_norm(const jacobian *j, int k);
/* Whether the residuals are no more than rounding the variables would leave. */
int jacobian_sees_zero(const jacobian *j, const search *s);

/* The range of steps along column k that the bounds allow. In a group, a variable that is not yet
   on its bound is left for the box to stop. */
void jacobian_limits(const jacobian *j, const search *s, int k, double *lower, double *upper);
/* The move in the variables for a step along the known columns. */
void jacobian_expand(const jacobian *j, const search *s, const double *step, double *move);

static inline double *jacobian_column(const jacobian *j, int k) {
  return j->matrix + (size_t)k * j->rows;
}

#endif
