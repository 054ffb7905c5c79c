#include "boundary/oracles.h"

#include "boundary/values.h"
#include "host/host.h"

#include <limits.h>
#include <string.h>

static const struct {
  const char *kind;
  oracle (*open)(const oracle_request *request);
} registry[] = {
    {"closure", closure_oracle},   {"restricted", restricted_oracle},
    {"compiled", compiled_oracle}, {"cluster", cluster_oracle},
    {"softmax", softmax_oracle},   {"robust_logistic", robust_oracle},
    {"linear", linear_oracle},     {"composite", closure_oracle},
};

double reject_after(const oracle_request *request) {
  return list_real(request->spec, "reject_after");
}

oracle open_oracle(const oracle_request *request) {
  const char *kind = list_string(request->spec, "kind");
  for (size_t k = 0; k < sizeof registry / sizeof *registry; k++)
    if (strcmp(registry[k].kind, kind) == 0) return registry[k].open(request);
  host_fail("The objective is of an unknown kind.");
  return (oracle){0};
}

static void read_whole(domain *d, SEXP list) {
  whole_variables *w = &d->whole;
  w->count = (size_t)Rf_xlength(list_element(list, "whole"));
  const int *positions = list_ints(list, "whole", w->count);
  w->index = host_memory(w->count, sizeof(size_t));
  for (size_t k = 0; k < w->count; k++) {
    w->index[k] = (size_t)positions[k] - 1;
    if (w->index[k] >= d->n) host_fail("The saved state is damaged: it names no variable.");
  }
  if (list_has(list, "kinds")) w->kinds = list_ints(list, "kinds", w->count);
  w->lower = list_reals(list, "lower", d->n);
  w->upper = list_reals(list, "upper", d->n);
  const size_t bytes = d->n * sizeof(double);
  d->lower = w->pinned_lower = memcpy(host_memory(bytes, 1), w->lower, bytes);
  d->upper = w->pinned_upper = memcpy(host_memory(bytes, 1), w->upper, bytes);
  w->unit = list_reals(list, "relaxed_unit", d->n);
  d->unit = w->pinned_unit = memcpy(host_memory(bytes, 1), list_reals(list, "unit", d->n), bytes);
}

static void read_shape(domain *d, SEXP dim) {
  size_t rest = d->n;
  for (int j = 0; j < MOST_AXES; j++) {
    const int is_given = j + 1 < MOST_AXES && TYPEOF(dim) == INTSXP && j < XLENGTH(dim);
    const int extent = is_given ? INTEGER_ELT(dim, j) : 0;
    d->shape[j] = extent > 0 && rest % (size_t)extent == 0 ? (size_t)extent : rest;
    rest /= d->shape[j];
  }
}

domain read_domain(SEXP list) {
  domain d = {.n = (size_t)list_int(list, "n", 1, INT_MAX - 1), .machine = list_machine(list)};
  d.lower = list_optional_reals(list, "lower", d.n);
  d.upper = d.lower ? list_reals(list, "upper", d.n) : NULL;
  d.unit = list_optional_reals(list, "unit", d.n);
  read_shape(&d, list_element(list_element(list, "attributes"), "dim"));
  if (list_has(list, "whole")) read_whole(&d, list);
  return d;
}
