/* What the numerical code needs from R, with no SEXP in sight. */
#ifndef ZOSUB_HOST_H
#define ZOSUB_HOST_H

#include <stddef.h>

/* Zeroed memory that R frees when the .Call ends, however it ends. It begins a cache line, so that
   no vector load straddles two. */
void *host_memory(size_t count, size_t size);
/* The same, but not zeroed, so that a page costs nothing until it is written. */
void *host_scratch(size_t count, size_t size);
/* Says that memory is about to be written for the first time, all of it. */
void host_expect_use(void *memory, size_t bytes);
/* Jumps out if the user has interrupted. It is for machine_poll(). */
void host_poll(void);
/* Raises an R error and does not return. */
void host_fail(const char *message);
double host_seconds(void);

/* Draws from R's generator at the position `seed`, a private .Random.seed, and advance it. The
   session's own position is left alone. */
void host_normals(int *seed, size_t seed_length, double *out, size_t n);
void host_bits(int *seed, size_t seed_length, unsigned short *out, size_t n);
/* A digest of the session's position, which any draw changes. */
double host_random_position(void);
/* As set.seed() does, for the kind of generator that has this code. It may jump out. */
void host_set_seed(int kind, int seed);

#endif
