/* For clock_gettime() and madvise() under a strict C standard. */
#define _DEFAULT_SOURCE 1

#include "host/host.h"

#include <R.h>
#include <Rinternals.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

#define CACHE_LINE 64

/* Faulting in small pages one by one can take longer than filling them with normal draws. */
void host_expect_use(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t page = (size_t)1 << 21, skip = -(uintptr_t)memory % page;
  if (bytes >= skip + page)
    madvise((char *)memory + skip, (bytes - skip) / page * page, MADV_HUGEPAGE);
#else
  (void)memory, (void)bytes;
#endif
}

void *host_scratch(size_t count, size_t size) {
  char *memory = R_alloc(count + CACHE_LINE / size + 1, (int)size);
  return memory + -(uintptr_t)memory % CACHE_LINE;
}

void *host_memory(size_t count, size_t size) {
  return memset(host_scratch(count, size), 0, count * size);
}

void host_poll(void) { R_CheckUserInterrupt(); }

void host_fail(const char *message) { Rf_errorcall(R_NilValue, "%s", message); }

double host_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Puts `seed` in place of the session's position, which it returns protected. */
static SEXP enter_stream(const int *seed, size_t length) {
  const int seeded = R_existsVarInFrame(R_GlobalEnv, R_SeedsSymbol);
  SEXP session = PROTECT(seeded ? Rf_eval(R_SeedsSymbol, R_GlobalEnv) : R_NilValue);
  SEXP own = PROTECT(Rf_allocVector(INTSXP, (R_xlen_t)length));
  memcpy(INTEGER(own), seed, length * sizeof(int));
  Rf_defineVar(R_SeedsSymbol, own, R_GlobalEnv);
  UNPROTECT(1);
  GetRNGstate();
  return session;
}

static void leave_stream(int *seed, size_t length, SEXP session) {
  PutRNGstate();
  SEXP own = Rf_eval(R_SeedsSymbol, R_GlobalEnv);
  if ((size_t)XLENGTH(own) == length) memcpy(seed, INTEGER(own), length * sizeof(int));
  if (Rf_isNull(session))
    R_removeVarFromFrame(R_SeedsSymbol, R_GlobalEnv);
  else
    Rf_defineVar(R_SeedsSymbol, session, R_GlobalEnv);
  UNPROTECT(1);
}

/* R's own Box-Muller draws, without the spare one that R keeps outside .Random.seed. No state could
   hold that, and it would pass between the run and its objective. */
static void box_muller(double *out, size_t n) {
  for (size_t i = 0; i < n; i += 2) {
    const double angle = 2 * M_PI * unif_rand();
    const double radius = sqrt(-2 * log(unif_rand())) + 10 * DBL_MIN;
    out[i] = radius * cos(angle);
    if (i + 1 < n) out[i + 1] = radius * sin(angle);
  }
}

void host_normals(int *seed, size_t seed_length, double *out, size_t n) {
  SEXP session = enter_stream(seed, seed_length);
  if (seed[0] % 10000 / 100 == BOX_MULLER)
    box_muller(out, n);
  else
    for (size_t i = 0; i < n; i++) out[i] = norm_rand();
  leave_stream(seed, seed_length, session);
}

/* Sixteen bits a draw, as sample() takes: every generator of R's is good for that many. */
void host_bits(int *seed, size_t seed_length, unsigned short *out, size_t n) {
  SEXP session = enter_stream(seed, seed_length);
  for (size_t i = 0; i < n; i++) out[i] = (unsigned short)(65536 * unif_rand());
  leave_stream(seed, seed_length, session);
}

double host_random_position(void) {
  if (!R_existsVarInFrame(R_GlobalEnv, R_SeedsSymbol)) return 0;
  SEXP position = Rf_eval(R_SeedsSymbol, R_GlobalEnv);
  const R_xlen_t length = TYPEOF(position) == INTSXP ? XLENGTH(position) : 0;
  uint64_t digest = 0;
  for (R_xlen_t k = 0; k < length; k++) digest = 31 * digest + (uint32_t)INTEGER_ELT(position, k);
  return (double)((digest ^ digest >> 32) & 0xffffffff) + 1;
}

void host_set_seed(int kind, int seed) {
  Rf_defineVar(R_SeedsSymbol, PROTECT(Rf_ScalarInteger(kind)), R_GlobalEnv);
  SEXP argument = PROTECT(Rf_ScalarInteger(seed));
  Rf_eval(PROTECT(Rf_lang2(Rf_install("set.seed"), argument)), R_BaseEnv);
  UNPROTECT(3);
}
