#include "probes/waves.h"

typedef struct {
  size_t first[MOST_AXES], extent[MOST_AXES];
  /* The one along which it is to be halved. */
  int axis;
} cell;

static size_t size_of(const cell *c) {
  size_t size = 1;
  for (int j = 0; j < MOST_AXES; j++) size *= c->extent[j];
  return size;
}

/* Axes take turns however short they are, since channels or columns need not be alike. */
static void turn_axis(cell *c) {
  for (int j = 0; j < MOST_AXES; j++)
    if (c->extent[c->axis = (c->axis + 1) % MOST_AXES] > 1) return;
}

static cell half_of(cell c, int is_second) {
  const size_t half = c.extent[c.axis] / 2;
  c.first[c.axis] += is_second ? half : 0;
  c.extent[c.axis] = is_second ? c.extent[c.axis] - half : half;
  turn_axis(&c);
  return c;
}

/* The lowest bit chooses first, so that waves of one length are spread over the array as they
   come. */
static cell cell_of(const domain *d, wave w) {
  cell c = {.axis = MOST_AXES - 1};
  for (int j = 0; j < MOST_AXES; j++) c.extent[j] = d->shape[j];
  turn_axis(&c);
  for (uint64_t path = (uint64_t)w.number; path > 1; path /= 2) c = half_of(c, path % 2);
  return c;
}

double wave_numbers(const domain *d) {
  double numbers = 1;
  for (int j = 0; j < MOST_AXES; j++)
    for (size_t reach = 1; reach < d->shape[j]; reach *= 2) numbers *= 2;
  return numbers;
}

int wave_span(const domain *d, wave w) {
  const cell c = cell_of(d, w);
  return (int)size_of(&c);
}

static int list_row(const domain *d, uint64_t key, int sign, size_t begin, size_t end,
                    int *members) {
  int count = 0;
  uint64_t flips = 0;
  for (size_t i = begin; i < end; i++) {
    if (key && (i == begin || i % 64 == 0)) flips = scramble(scramble(key) + i / 64);
    if (unit_of(d, i) > 0)
      members[count++] = sign * (1 - 2 * (int)(flips >> i % 64 & 1)) * (int)(i + 1);
  }
  return count;
}

static int list_cell(const domain *d, const cell *c, double key, int sign, int *members) {
  const size_t size = size_of(c), rows = size > 0 ? size / c->extent[0] : 0;
  int count = 0;
  for (size_t row = 0; row < rows; row++) {
    size_t begin = c->first[0], stride = 1, rest = row;
    for (int j = 1; j < MOST_AXES; rest /= c->extent[j++]) {
      stride *= d->shape[j - 1];
      begin += stride * (c->first[j] + rest % c->extent[j]);
    }
    count += list_row(d, (uint64_t)key, sign, begin, begin + c->extent[0], members + count);
  }
  return count;
}

int wave_members(const domain *d, wave w, int *members) {
  const cell c = cell_of(d, w), first = half_of(c, 0), second = half_of(c, 1);
  if (w.number == 0) return list_cell(d, &c, w.key, 1, members);
  const int count = list_cell(d, &first, w.key, 1, members);
  return count > 0 && list_cell(d, &second, w.key, -1, members + count) > 0 ? count : 0;
}
