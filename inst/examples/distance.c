#include <math.h>

double l1_distance(int n, double *x, void *data);

/* The L1 distance from x to a centre of n doubles. */
double l1_distance(int n, double *x, void *data) {
  const double *centre = data;
  double sum = 0;
  for (int i = 0; i < n; i++) sum += fabs(x[i] - centre[i]);
  return sum;
}
