/* Oracles built from the lists that R/oracle.R prepares. */
#ifndef ZOSUB_ORACLES_H
#define ZOSUB_ORACLES_H

#include "core/oracle.h"

#include <Rinternals.h>

typedef struct {
  SEXP spec;
  const domain *domain;
  /* Set when a model may carry its margins from batch to batch. */
  store *store;
} oracle_request;

/* Errors in evaluations after this number count as values that are not finite. */
double reject_after(const oracle_request *request);

/* By the element `kind` of the spec. */
oracle open_oracle(const oracle_request *request);

oracle closure_oracle(const oracle_request *request);
oracle restricted_oracle(const oracle_request *request);
oracle compiled_oracle(const oracle_request *request);
oracle cluster_oracle(const oracle_request *request);
oracle softmax_oracle(const oracle_request *request);
oracle robust_oracle(const oracle_request *request);
oracle linear_oracle(const oracle_request *request);

/* From the elements `n`, `lower`, `upper`, `unit`, `kernel` and `threads`. */
domain read_domain(SEXP list);

#endif
