/* Two lanes, which every 64-bit processor has and which the compiler emulates elsewhere. */
#include "kernels/kernels.h"

#include <math.h>

#define KERNEL_TABLE kernels_portable
#define KERNEL_NAME "portable"
#define LANES 2
#define TARGET
#define SQUARE_ROOT(v) ((reals){sqrt((v)[0]), sqrt((v)[1])})

#include "kernels/body.h"
