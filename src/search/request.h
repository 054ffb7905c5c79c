/* What an outer method asks of a local search, and how that can end. */
#ifndef ZOSUB_REQUEST_H
#define ZOSUB_REQUEST_H

#include "host/store.h"

typedef struct search search;

/* How it is to begin. The first two start at its best point, and the next two at the iterate. */
typedef enum {
  /* Knowing nothing; or with whatever it has learnt of the noise and the model. */
  COLD_START = 1,
  WARM_START,
  /* By a method on slopes; by the model of a composite objective's residuals. */
  BY_SLOPES,
  BY_MODEL,
  /* By a population around its best point. */
  BY_RANKS
} opening;

typedef enum {
  MINIMISE,
  /* Only to take the Jacobian at the best point, for standard errors. */
  MEASURE,
  /* These three make it a trial of the incumbent: to come back to that, to come down to a flat way
     that leads from it, or to find something lower far around it. */
  COME_BACK,
  CORRECT,
  LOOK_AROUND
} purpose;

typedef enum {
  /* The bundle method, or the model of the residuals, shows a minimum or has done its trial. What
     it has learnt is still there. */
  DESCENT_AT_REST = 1,
  MODEL_AT_REST,
  /* It gains no more, without knowing why. */
  DESCENT_STALLED,
  /* A population has closed in on the iterate. */
  POPULATION_SETTLED,
  /* Random steps are back at the incumbent. */
  STEPS_RETURNED,
  /* It has failed, in a way that shows nothing. */
  SEARCH_FAILED,
  /* No probe has changed the value. */
  SEARCH_FLAT,
  /* The rest leave nothing to test. Under noise it has had its share of the calls; it has met noise
     that it was told to leave alone; it has measured the Jacobian, or cannot. */
  SEARCH_SPENT,
  SEARCH_NOISY,
  SEARCH_MEASURED,
  /* A solver numbers any other endings from here, and the policy says what follows those. */
  SOLVER_ENDINGS
} search_status;

/* The answer on trial, and the yardsticks by which other points are compared with it. */
typedef struct {
  /* Many runs never stall, so the point takes no memory until one does. */
  int has_point;
  double *point, value;
  /* For each variable, the distance that raises the value by about `rise`; infinite if none does. A
     search without scales has no `perturbation`, and uses parscale times `breadth`. */
  double *perturbation, breadth, rise;
  /* With those, each variable's size as it has been measured there. */
  double *size;
  /* A value is lower only if it is so by more than this. */
  double leeway;
  /* Whether the value is no more than a move in the variables' last digits would change it. */
  int has_vanished;
  /* Whether noise hid convergence when its leeway was set. */
  int was_blurred;
  /* How far above the incumbent the trial begins. */
  double climb;
  /* For a correction: a variable that may not move, from 1, or 0; and the count of calls at which
     it gives up. */
  int held;
  double deadline;
} incumbent;

typedef struct {
  int purpose;
  /* Whether the solver goes on with its scales and its metric or model. */
  int is_warm;
  /* The trials in a row that have shown nothing. Each loosens the next, and doubles a
     population. */
  int attempts;
  /* The size of a population that is to minimise, as a multiple of the usual one. */
  double population;
  /* Gains below this share of its lag behind the run's answer are not worth having. */
  double lag_share;
  /* A search that ends above this value is of no further interest, so it does not ask why. */
  double rough_above;
  /* Whether its test is only to carry the descent on. That ends at the first trial that gains
     nothing, and leaves all wide searching to the caller. */
  int is_brief;
  /* Whether it may open across the whole box, and not only around its start. */
  int spans_box;
  /* Whether it is to find the minimum of its own basin, and so never looks around. */
  int stays_in_basin;
  /* Whether it is one of several, and so must end even under noise; and whether it ends as soon as
     it would turn to averaging. */
  int is_shared, leaves_noise;
  incumbent incumbent;
} request;

void request_open(search *s);
/* Makes sure of the incumbent's vectors. */
void need_incumbent(search *s);

int is_trial(const search *s);
/* Whether the trial only has to bring a point back down to a flat way. */
int is_correction(const search *s);
/* Whether a correction must leave variable i where it is. */
int is_held(const search *s, size_t i);
/* Whether it is no trial, and nothing is to be spent on why it ends. */
int is_rough(const search *s);
/* For a solver that begins by itself. */
void trial_cancel(search *s);

/* The size of variable i at the incumbent, before anything is measured there, and as it now is. */
double guess_at_incumbent(const search *s, size_t i);
double size_at_incumbent(const search *s, size_t i);
/* How far variable i must move to raise the incumbent's value by about its `rise`. */
double trial_perturbation(const search *s, size_t i);
/* The length of u - v in perturbations. */
double perturbations_apart(const search *s, const double *u, const double *v);
/* How far above the incumbent a value may be, and count as level with it. */
double level_within(const search *s);
/* The least decrease that a trial should pursue. */
double trial_least_gain(const search *s);
/* Whether the trial has done its job at this point, which has this value, and may stop. */
int has_returned(const search *s, const double *x, double value);
/* Whether the best value is clearly below the incumbent's, or there is no trial. */
int has_improved(const search *s);

/* An incumbent's `leeway` is so many tolerances of the value. */
#define LEEWAY 10

#endif
