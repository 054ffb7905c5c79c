/* A Gaussian process for the change in value from a centre (Rasmussen and Williams, 2006). A move u
   has the coordinates z = A u, in a metric A that is learnt. The covariance is a weighted sum of
   polynomial terms, which hold any quadratic, and a Matern term with smoothness 5/2 for the rest.
   The levels of an unordered variable are the corners of a simplex. */
#ifndef ZOSUB_GAUSSIAN_PROCESS_H
#define ZOSUB_GAUSSIAN_PROCESS_H

#include "kernels/vector.h"

/* The terms of the covariance of z and y. */
typedef enum {
  /* z'y; z'z y'y; (z'y)^2 */
  LINEAR,
  BOWL,
  PRODUCTS,
  MATERN,
  /* The error of a single value. */
  NUGGET,
  TERMS
} covariance_term;

/* The logarithms of the terms' weights are followed by that of the Matern term's squared rate. */
enum { MATERN_RATE = TERMS, SCALAR_PARAMETERS };

typedef struct {
  const kernel_table *kernels;
  /* The variables, and the points other than the centre. Arrays by point have a `stride` of room,
     and those by variable a `width`. */
  size_t n, count, stride, width;
  const int *is_unordered;
  int has_unordered;
  /* The hyperparameters: those logarithms, and A by columns. A is divided by `reach`. */
  const double *logs, *metric;
  double reach, weights[SCALAR_PARAMETERS];

  /* For each point: its move, by which an unordered variable's levels are told apart; and its value
     less the centre's. */
  double *moves, *values;
  /* The coordinates, in both orders. */
  double *by_point, *by_variable;
  /* For each point: z'z, and the Matern term and its slope from the centre. */
  double *norms, *matern_at_centre, *slope_at_centre;
  /* For each pair of points: z'y, and the Matern term and its slope in the squared distance. Only a
   * point's entries for itself and the earlier ones are filled. */
  double *products, *matern, *matern_slope;
  /* The upper triangular R, with R R' the inverse covariance, by columns and by rows; and the
     logarithm of its determinant. */
  double *root, *root_rows, log_root;
  /* R' and R R' times the values, and the variance of the former, which scales the process. */
  double *whitened, *coefficients, variance;
  /* Of the point that was last predicted: its covariances, and R' times those. */
  double *covariances, *projection;
  double *work;
} gaussian_process;

typedef struct {
  double mean, variance;
} prediction;

/* `most` counts points that are only predicted too. */
void process_open(gaussian_process *p, const kernel_table *k, size_t n, size_t most,
                  const int *is_unordered);
void process_coordinates(const gaussian_process *p, const double *move, double *z);
/* Takes in so many points, whose moves are in place. */
void process_factor(gaussian_process *p, size_t count);
/* Then takes in their values. Returns minus the log likelihood, at its best scale. */
double process_condition(gaussian_process *p);
/* What the process makes of the value of point j, without its noise. */
double process_smoothed(const gaussian_process *p, size_t j);

/* At these coordinates. Only the unordered variables of `move` are read. */
prediction process_predict(gaussian_process *p, const double *z, const double *move);
/* Then the gradient in z of a sum of its mean and its variance, with these weights. */
void process_gradient(gaussian_process *p, prediction weights, double *gradient);
/* Or takes that point in, as if its value were its mean. This adds one column to the factor. */
void process_believe(gaussian_process *p);

/* The gradient, in the coordinates of point i, of its covariances with the first `count` points
   times `weights`. Those are replaced by their products with the covariances' slopes in z'y. */
void process_pull(const gaussian_process *p, size_t i, double *weights, size_t count,
                  double *gradient);

#endif
