/* A fingerprint of a saved state, to notice damage and edits. It is made from values rather than
   bytes, so it is the same on any machine. Saved states depend on it: it must never change. */
#include "boundary/entry.h"
#include "kernels/kernels.h"

#include <R_ext/Utils.h>
#include <math.h>
#include <string.h>

static uint64_t absorb(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
  return hash ^ hash >> 29;
}

static uint64_t real_bits(double x) {
  uint64_t bits = 1;
  if (!isnan(x)) memcpy(&bits, &x, sizeof bits);
  return bits;
}

/* Two chains, so that one multiplication does not wait for the last. */
static uint64_t hash_reals(uint64_t hash, const double *x, R_xlen_t n) {
  uint64_t other = 1;
  for (R_xlen_t i = 0; i + 1 < n; i += 2) {
    hash = absorb(hash, real_bits(x[i]));
    other = absorb(other, real_bits(x[i + 1]));
  }
  return absorb(n % 2 ? absorb(hash, real_bits(x[n - 1])) : hash, other);
}

static uint64_t hash_ints(uint64_t hash, const int *x, R_xlen_t n) {
  for (R_xlen_t i = 0; i < n; i++) hash = absorb(hash, (uint32_t)x[i]);
  return hash;
}

/* Bytes beyond ASCII are left out, since reading a file in another locale can re-encode them. */
static uint64_t hash_strings(uint64_t hash, SEXP x) {
  for (R_xlen_t i = 0; i < XLENGTH(x); i++) {
    for (const char *c = CHAR(STRING_ELT(x, i)); *c; c++)
      if ((unsigned char)*c < 128) hash = absorb(hash, (unsigned char)*c);
    hash = absorb(hash, 0);
  }
  return hash;
}

static uint64_t hash_value(uint64_t hash, SEXP x) {
  R_CheckStack();
  if (!Rf_isVector(x)) return absorb(hash, Rf_isFunction(x) ? 1 : 0);
  hash = absorb(absorb(hash, (uint64_t)TYPEOF(x)), (uint64_t)XLENGTH(x));
  switch (TYPEOF(x)) {
  case REALSXP:
    return hash_reals(hash, REAL_RO(x), XLENGTH(x));
  case INTSXP:
    return hash_ints(hash, INTEGER_RO(x), XLENGTH(x));
  case LGLSXP:
    return hash_ints(hash, LOGICAL_RO(x), XLENGTH(x));
  case STRSXP:
    return hash_strings(hash, x);
  case VECSXP:
    for (R_xlen_t i = 0; i < XLENGTH(x); i++) hash = hash_value(hash, VECTOR_ELT(x, i));
    return hash_value(hash, Rf_getAttrib(x, R_NamesSymbol));
  default:
    return hash;
  }
}

SEXP zosub_checksum(SEXP value) {
  return Rf_ScalarReal((double)(scramble(hash_value(0, value)) >> 11));
}
