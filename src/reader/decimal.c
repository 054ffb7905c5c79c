#include "reader/decimal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* No double needs more digits than this to be rounded correctly. */
#define MOST_DIGITS 780
#define LARGEST_EXPONENT 100000000L

/* The number is the integer in `digits` times ten to the `exponent`. */
typedef struct {
  char digits[MOST_DIGITS + 32];
  int count;
  long long exponent;
} decimal;

static int is_digit(const char *at, const char *end) {
  return at < end && *at >= '0' && *at <= '9';
}

static int read_sign(const char **at, const char *end) {
  if (*at == end || (**at != '-' && **at != '+')) return 1;
  return *(*at)++ == '-' ? -1 : 1;
}

static const char *read_digits(const char *at, const char *end, decimal *d, int after_point) {
  for (; is_digit(at, end); at++) {
    d->exponent -= after_point;
    if (d->count == MOST_DIGITS) {
      d->exponent++;
      if (*at != '0') d->digits[MOST_DIGITS - 1] = '1';
    } else if (d->count > 0 || *at != '0') {
      d->digits[d->count++] = *at;
    }
  }
  return at;
}

static int read_exponent(const char *at, const char *end, decimal *d) {
  if (at == end) return 1;
  if (*at != 'e' && *at != 'E') return 0;
  at++;
  const int sign = read_sign(&at, end);
  long exponent = 0;
  if (!is_digit(at, end)) return 0;
  for (; is_digit(at, end); at++)
    if (exponent < LARGEST_EXPONENT) exponent = 10 * exponent + (*at - '0');
  d->exponent += sign * exponent;
  return at == end;
}

/* Up to 15 digits and a power of ten up to 22 are exact, so one operation rounds correctly
   (Clinger, 1990), unless it is done in excess precision. The rest goes to strtod() without a
   decimal point, the one thing that a locale changes. */
static double magnitude(decimal *d) {
  static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (d->count == 0 || d->exponent < -2000) return 0;
  if (d->exponent > 2000) return INFINITY;
  if (FLT_EVAL_METHOD != 0 || d->count > 15 || d->exponent < -22 || d->exponent > 22) {
    snprintf(d->digits + d->count, 32, "e%d", (int)d->exponent);
    return strtod(d->digits, NULL);
  }
  double whole = 0;
  for (int k = 0; k < d->count; k++) whole = 10 * whole + (d->digits[k] - '0');
  return d->exponent < 0 ? whole / powers[-d->exponent] : whole * powers[d->exponent];
}

int read_decimal(const char *begin, const char *end, double *out) {
  decimal d;
  d.count = 0;
  d.exponent = 0;
  const int sign = read_sign(&begin, end);
  const char *at = read_digits(begin, end, &d, 0);
  int has_digits = at > begin;
  if (at < end && *at == '.') {
    has_digits |= is_digit(at + 1, end);
    at = read_digits(at + 1, end, &d, 1);
  }
  if (!has_digits || !read_exponent(at, end, &d)) return 0;
  *out = sign * magnitude(&d);
  return isfinite(*out);
}
