/* The run's own random stream, which the objective can neither disturb nor replay. */
#ifndef ZOSUB_GENERATOR_H
#define ZOSUB_GENERATOR_H

#include "host/store.h"
#include "kernels/vector.h"

typedef struct {
  const machine *machine;
  int fast;
  /* A .Random.seed, or for the fast generator two words of key and two of count. */
  int *position;
  int *marked;
  size_t length;
} generator;

/* The first position comes from R, as the saved field "generator.position". */
void generator_open(generator *g, store *s, const machine *m, int fast);

/* Only for a fast one: begins the stream that belongs to this key. */
void generator_rekey(generator *g, uint64_t key);

/* Long draws can be interrupted; rewinding to the mark makes it as if they had not begun. */
void generator_mark(generator *g);
void generator_rewind(generator *g);

void generator_normals(generator *g, double *out, size_t n);
/* The same times a factor, without another pass through memory. */
void generator_scaled_normals(generator *g, double factor, double *out, size_t n);
void generator_signs(generator *g, double *out, size_t n);
/* Sixteen random bits in each element. */
void generator_bits(generator *g, unsigned short *out, size_t n);
/* A number to count up from, for many cheap draws by scrambled_share(). */
uint64_t generator_key(generator *g);

#endif
