#include "probes/sizing.h"

#include "search/scales.h"

/* The standard deviation of the logarithms of slopes, beyond which they are uneven. That of normal
   draws is 1.1. */
#define UNEVEN 2.2
/* That is no matter of units if this share of their variance goes with the start. */
#define POWER_SHARE 0.2
/* They are widely so if this share of pairs differ by the factor. One in eight does by chance. */
#define UNEVEN_SHARE 0.3
#define FAR_APART 10
/* A probe is too long if it changes the value by this multiple of itself. */
#define OUT_OF_PROPORTION 100
/* What bends a line grows as a power of the distance between a kink's and a parabola's. */
#define BEND_POWER 1.5
/* A flat variable may matter a little farther on, so a size grows by at most this at a time. */
#define MOST_GROWTH 1e3
/* A size that is out by less than this factor needs no more probes. */
#define FAR_OUT 30
/* A spike is so many times as high as the values around it differ. */
#define SPIKE 1e3

void add_logarithm(log_moments *m, double size) {
  if (!(size > 0 && isfinite(size))) return;
  const double apart = log(size) - m->mean;
  m->mean += apart / ++m->count;
  m->squares += apart * (log(size) - m->mean);
}

static double common_change(const search *s, log_moments changes) {
  return s->value == 0 ? exp(changes.mean) : fmin(exp(changes.mean), fabs(s->value));
}

void sizing_plan(sweep *w, const search *s) {
  for (size_t i = 0; i < s->domain.n; i++) sweep_plan(w, s, i, SIZING_PROBE * first_size(s, i), 1);
}

/* The multiple of its probes that would change the value by `wanted`. */
static double multiple_for(const sweep *w, size_t i, double wanted) {
  const double change = sweep_change(w, i), bend = (w->change_up[i] + w->change_down[i]) / 2;
  if (!(change > 0 && isfinite(change))) return 1;
  if (!(w->up[i] == w->down[i] && bend > 0 && isfinite(bend))) return wanted / change;
  return fmin(wanted / fmax(change - bend, 0), pow(wanted / bend, 1 / BEND_POWER));
}

static int is_hinted(const search *s, size_t i) { return !s->is_sized && s->first_size[i] > 0; }

static int falls(const sweep *w, size_t i) {
  return slope_above(w, i) < 0 || slope_below(w, i) > 0;
}

/* A start that is not zero is a better hint than a variable's small effect. A probe that has gained
   was not too long, however steeply the other side rises. */
static double revised_multiple(const sweep *w, const search *s, size_t i, double wanted) {
  const double least = falls(w, i) ? fmin(wanted / smaller_change(w, i), 1) : 0;
  return clamp(fmax(multiple_for(w, i, wanted), least), 1 / MOST_GROWTH,
               is_hinted(s, i) ? 1 : MOST_GROWTH);
}

static double wanted_change(const sweep *w, const search *s) {
  log_moments changes = {0, 0, 0};
  for (size_t i = 0; i < s->domain.n; i++) add_logarithm(&changes, sweep_change(w, i));
  return common_change(s, changes);
}

/* A hint is overruled only by both sides. So is any size if values are random, and one may be
   wild. */
int sizes_are_out(const sweep *w, const search *s) {
  const double wanted = wanted_change(w, s);
  for (size_t i = 0; i < s->domain.n; i++) {
    if ((is_hinted(s, i) || may_be_random(s)) &&
        !(smaller_change(w, i) > OUT_OF_PROPORTION * fabs(s->value)))
      continue;
    if (fabs(log(revised_multiple(w, s, i, wanted))) > log(FAR_OUT)) return 1;
  }
  return 0;
}

void sizes_from_sweep(const sweep *w, search *s) {
  const double wanted = wanted_change(w, s);
  for (size_t i = 0; i < s->domain.n; i++)
    s->scale[i] = first_size(s, i) * revised_multiple(w, s, i, wanted);
  sizes_adopt(s);
}

/* The sum of squares of the slopes' logarithms that is due to their rising with the variables. That
   comes from a high power, and says nothing of units. */
static double due_to_powers(const search *s, const double *slopes, double mean) {
  log_moments starts = {0, 0, 0};
  double products = 0, sum = 0;
  for (size_t i = 0; i < s->domain.n; i++) {
    const double apart = log(fabs(slopes[i])) - mean;
    if (!isfinite(apart) || s->x[i] == 0) continue;
    const double start = fabs(s->x[i]) / unit_of(&s->domain, i);
    add_logarithm(&starts, start);
    products += apart * log(start);
    sum += apart;
  }
  products -= sum * starts.mean;
  return products > 0 && starts.squares > 0 ? products * products / starts.squares : 0;
}

int are_uneven(const search *s, const double *slopes) {
  log_moments all = {0, 0, 0};
  for (size_t i = 0; i < s->domain.n; i++) add_logarithm(&all, fabs(slopes[i]));
  return 2 * all.count > (double)s->domain.n && all.squares > UNEVEN * UNEVEN * (all.count - 1) &&
         due_to_powers(s, slopes, all.mean) < POWER_SHARE * all.squares;
}

int are_widely_uneven(const search *s, const double *slopes) {
  const size_t n = s->domain.n;
  size_t apart = 0;
  for (size_t i = 0; i < n / 2; i++) {
    const double ratio = fabs(log(fabs(slopes[i] / slopes[i + n / 2])));
    apart += isfinite(ratio) && ratio > log(FAR_APART);
  }
  return apart > 1 && (double)apart >= UNEVEN_SHARE * (double)(n / 2) && are_uneven(s, slopes);
}

double sizes_suggested(const search *s, const double *slopes, double *sizes) {
  log_moments changes = {0, 0, 0};
  for (size_t i = 0; i < s->domain.n; i++) {
    sizes[i] = first_size(s, i);
    add_logarithm(&changes, SIZING_PROBE * sizes[i] * fabs(slopes[i]));
  }
  const double wanted = common_change(s, changes) / SIZING_PROBE;
  double gain = 0;
  for (size_t i = 0; i < s->domain.n; i++) {
    if (slopes[i] == 0) continue;
    sizes[i] *= clamp(wanted / fabs(slopes[i]) / sizes[i], 1 / MOST_GROWTH, MOST_GROWTH);
    sizes[i] = copysign(sizes[i], -slopes[i]);
    gain -= sizes[i] * slopes[i];
  }
  return gain;
}

void sizes_accept(search *s, const double *sizes) {
  for (size_t i = 0; i < s->domain.n; i++) s->scale[i] = fabs(sizes[i]);
  sizes_adopt(s);
}

int is_on_spike(const search *s) {
  const batch *b = &s->batch;
  double lowest = INFINITY, highest = -INFINITY;
  for (int j = 0; j < b->count; j++) {
    lowest = fmin(lowest, b->values[j]);
    highest = fmax(highest, b->values[j]);
  }
  return s->value - highest > SPIKE * (highest - lowest) && b->count > 1 && highest > lowest;
}
