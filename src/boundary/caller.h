/* Calls an R function of one numeric vector, and reads one number back. */
#ifndef ZOSUB_CALLER_H
#define ZOSUB_CALLER_H

#include <Rinternals.h>

typedef struct {
  SEXP frame, call, argument;
  /* Stands in for `call` in evaluations after that number. */
  SEXP rejecting_call;
  double reject_after;
  /* Gives its attributes, such as names and dim, to each vector; may be R's NULL. */
  SEXP attributes;
  /* The R function that converts or refuses a result that is not a plain number, or else every
     result. */
  SEXP as_value;
  int always_converts;
  size_t n;
  SEXP vector;
} caller;

/* `spec` has the elements `frame`, `call`, `rejecting_call` and `as_value`. The call's first
   argument is a name, which is bound in the frame. */
void caller_open(caller *c, SEXP spec, SEXP attributes, size_t n, double reject_after);
/* The vector for the next call, to be filled in. */
double *caller_vector(caller *c);
SEXP caller_call(const caller *c);
double caller_value(const caller *c, double call_number);

#endif
