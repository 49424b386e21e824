/* The kernels in the 128-bit vectors that every x86-64 and ARM64 processor has. */
#include <stdint.h>

enum { LANES = 4 };
typedef float lanes __attribute__((vector_size(16)));
typedef int32_t lane_mask __attribute__((vector_size(16)));

static inline lanes lanes_select(lane_mask mask, lanes yes, lanes no)
{
    return (lanes)((mask & (lane_mask)yes) | (~mask & (lane_mask)no));
}

static inline lanes lanes_min(lanes a, lanes b)
{
    return lanes_select(a < b, a, b);
}

static inline lanes lanes_max(lanes a, lanes b)
{
    return lanes_select(a > b, a, b);
}

#include "measurements/kernels/loops.h"

const struct kernels kernels_portable = {.name = "portable", KERNEL_LOOPS};
