/* What is known of the noise in the objective. All else asks here. The knowledge comes from
   measurement.h, from repeats.h and from the gate's tallies. */
#ifndef ZOSUB_NOISE_H
#define ZOSUB_NOISE_H

#include "search/request.h"

/* What a long sum can lose to rounding, in units of the last place. */
#define LONG_SUM_ULPS 1e4

/* A point, and its value: the mean of `count` calls, or one that was picked for being low if that
   is 0. `deviation` is the scatter of values when it was kept. */
typedef struct {
  double *point, value, count, deviation;
} kept_point;

typedef enum {
  NOISE_UNKNOWN,
  NOISE_NONE,
  /* Values repeat, but move in steps that matter. */
  NOISE_ROUNDED,
  /* Every value is random, by an amount that stays or that falls with the value. */
  NOISE_ADDITIVE,
  NOISE_PROPORTIONAL,
  /* Most values at a point agree, and some do not. */
  NOISE_EVENTS
} noise_kind;

typedef struct {
  /* The standard deviation of the noise. */
  double level;
  /* The spread of repeated values at one point; 0 while the search goes on as if there were none.
   */
  double scatter;
  /* A distance over which the objective changes by clearly more; 0 if any distance will do. */
  double reach;
  /* Whether it has been measured, at what value, and whether it fell when the value last did. */
  int is_measured, shrinks;
  double measured_at;

  /* The rest is evidence of the whole run, and is never forgotten. Whether two values at one point
     have differed, and whether others there have agreed. */
  int has_differed, has_events;
  /* Whether the last call that was watched drew from R's generator. */
  int draws;
  /* The last value of the answer that repeats have borne out. */
  double confirmed;
} noise_estimate;

void noise_open(search *s);
/* Leaves it to be measured again from nothing. */
void noise_forget(search *s);
noise_kind noise_kind_of(const search *s);

/* Takes a figure for the noise at the present value. */
void noise_note_level(search *s, double level, int is_random);
/* Takes the standard deviation of so many values at one point. */
void noise_note_tally(search *s, double deviation, double count);
/* Lets the scatter of events limit the search from now on. */
void noise_heed_events(search *s, double scatter);

/* Whether the value has fallen so far that the noise may have fallen with it. */
int noise_is_stale(const search *s);
/* The noise, but no less than the rounding of the present value. */
double noise_level(const search *s);
/* Whether two values at one point differ by more than the order of a sum can explain. */
int is_another_draw(double value, double before);
/* The change in value at which a difference is well clear of the noise. */
double noise_clear_change(const search *s);
/* The scatter, unless that is far more than this earlier one; or than it was at the best point. */
double excused_scatter(const search *s, double deviation);
double usual_scatter(const search *s);
/* Whether anything speaks for a second call at one point giving another value. */
int may_be_random(const search *s);
/* Whether values are random in a way that averaging can help with; and whether that is due at
   once. */
int is_random(const search *s);
int is_very_random(const search *s);

/* Whether the mean at the answer is at most `bound`. NOT_SHOWN asks for repeats. */
typedef enum { ABOVE, NOT_SHOWN, LIKELY, SHOWN } assurance;
assurance mean_is_within(const search *s, double bound);

#endif
