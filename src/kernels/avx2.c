#include "kernels/kernels.h"

#ifdef ZOSUB_X86_KERNELS
#include <immintrin.h>

#define KERNEL_TABLE kernels_avx2
#define KERNEL_NAME "avx2"
#define LANES 4
#define TARGET __attribute__((target("avx2,fma")))
#define SQUARE_ROOT(v) _mm256_sqrt_pd(v)

#include "kernels/body.h"
#endif
