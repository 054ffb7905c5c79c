#include "kernels/kernels.h"

const kernel_table *kernels_available(int rank) {
  if (rank == 0) return &kernels_portable;
#ifdef ZOSUB_X86_KERNELS
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return NULL;
  if (rank == 1) return &kernels_avx2;
  if (rank == 2 && __builtin_cpu_supports("avx512f")) return &kernels_avx512;
#endif
  return NULL;
}
