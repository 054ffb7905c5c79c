#include "kernels/kernels.h"

#ifdef ZOSUB_X86_KERNELS
#include <immintrin.h>

#define KERNEL_TABLE kernels_avx512
#define KERNEL_NAME "avx512"
#define LANES 8
#define TARGET __attribute__((target("avx512f,fma")))
#define SQUARE_ROOT(v) _mm512_sqrt_pd(v)

#include "kernels/body.h"
#endif
