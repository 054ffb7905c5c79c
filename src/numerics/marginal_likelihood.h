/* Learns the hyperparameters of a Gaussian process, by steps up the gradient of its marginal
   likelihood. The metric is multiplied by each step, so it can reach any conditioning. Its prior is
   centred on where it has lately been. */
#ifndef ZOSUB_MARGINAL_LIKELIHOOD_H
#define ZOSUB_MARGINAL_LIKELIHOOD_H

#include "host/store.h"
#include "numerics/gaussian_process.h"

typedef struct {
  gaussian_process *process;
  /* The logarithms, the metric, and the sum of its recent steps. */
  double *parameters, *metric, *drift;
  /* The multiple of its usual length that a step in the metric has. */
  double stride;
  /* Whether values are thought to be random. Not saved. */
  int is_noisy;
  /* Of the log likelihood: in the logarithms, and then in G, where the metric becomes (I + G) A. */
  double *gradient;
  /* How much the values tell of each logarithm. */
  double information[SCALAR_PARAMETERS];
  double *before, *step, *sensitivity, *work;
} hyperparameters;

/* The process uses them from now on. */
void hyperparameters_open(hyperparameters *h, store *s, gaussian_process *p);
void hyperparameters_reset(hyperparameters *h);
/* Moves the weights to their priors for random values. */
void hyperparameters_expect_noise(hyperparameters *h);
/* These need the process factored and conditioned. The second leaves it so. */
void likelihood_gradient(hyperparameters *h);
void hyperparameters_learn(hyperparameters *h, int steps);
/* Moves the centre of the metric's prior on by this share. */
void hyperparameters_settle(hyperparameters *h, double share);

#endif
