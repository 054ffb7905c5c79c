#include "boundary/hooks.h"

#include "boundary/saved_state.h"
#include "boundary/values.h"
#include "core/host.h"

#include <string.h>

typedef struct {
  SEXP step, mu, prox, callback, tick;
  size_t n;
} r_hooks;

static double scheduled(SEXP schedule, double iteration) {
  if (!Rf_isFunction(schedule)) return Rf_asReal(schedule);
  SEXP arguments = PROTECT(Rf_list1(Rf_ScalarReal(iteration)));
  const double value = Rf_asReal(call_function(schedule, arguments));
  UNPROTECT(1);
  return value;
}

static double step_hook(void *self, double iteration) {
  return scheduled(((r_hooks *)self)->step, iteration);
}

static double mu_hook(void *self, double iteration) {
  return scheduled(((r_hooks *)self)->mu, iteration);
}

static int prox_hook(void *self, double *x, double step, double iteration) {
  const r_hooks *h = self;
  SEXP arguments = PROTECT(Rf_allocList(3));
  SETCAR(arguments, new_reals(x, h->n));
  SETCADR(arguments, Rf_ScalarReal(step));
  SETCADDR(arguments, Rf_ScalarReal(iteration));
  SEXP reply = PROTECT(call_function(h->prox, arguments));
  const int shrinks = list_flag(reply, "shrinks");
  memcpy(x, list_reals(reply, "par", h->n), h->n * sizeof(double));
  UNPROTECT(2);
  return shrinks;
}

static int callback_hook(void *self, const run *r) {
  const r_hooks *h = self;
  const double figures[] = {r->iterations, r->gate.evaluations, r->gate.best_value};
  SEXP arguments = PROTECT(Rf_allocList(3));
  SETCAR(arguments, new_reals(figures, 3));
  SETCADR(arguments, new_reals(r->gate.best, h->n));
  SETCADDR(arguments, new_reals(r->x, h->n));
  const int stop = Rf_asLogical(call_function(h->callback, arguments)) == 1;
  UNPROTECT(1);
  return stop;
}

static void tick_hook(void *self, const run *r) {
  SEXP arguments = PROTECT(Rf_list1(store_contents(r->store)));
  call_function(((r_hooks *)self)->tick, arguments);
  UNPROTECT(1);
}

hooks read_hooks(SEXP list, size_t n) {
  r_hooks *h = host_memory(1, sizeof *h);
  *h = (r_hooks){list_element(list, "step"), list_element(list, "mu"),
                 list_element(list, "prox"), list_element(list, "callback"),
                 list_element(list, "tick"), n};
  return (hooks){h,
                 step_hook,
                 mu_hook,
                 prox_hook,
                 Rf_isNull(h->callback) ? NULL : callback_hook,
                 Rf_isNull(h->tick) ? NULL : tick_hook};
}
