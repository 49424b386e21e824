/* The kernels in the 128-bit vectors that every x86-64 and ARM64 processor has. */
#include <stdint.h>
#include <string.h>

enum { LANES = 4 };
typedef float lanes __attribute__((vector_size(16)));
typedef int32_t lane_mask __attribute__((vector_size(16)));
typedef uint16_t whole_lanes __attribute__((vector_size(8)));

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

static inline lanes lanes_load_whole(const uint16_t *at)
{
    whole_lanes whole;
    memcpy(&whole, at, sizeof whole);
    return __builtin_convertvector(__builtin_convertvector(whole, lane_mask), lanes);
}

static inline void lanes_store_whole(uint16_t *at, lanes value)
{
    const whole_lanes whole = __builtin_convertvector(__builtin_convertvector(value, lane_mask), whole_lanes);
    memcpy(at, &whole, sizeof whole);
}

typedef lanes quad;

static inline quad lanes_sums_of_eights(const float *at)
{
    quad sums = {0};
    for (int i = 0; i < LANES; i++, at += 8)
        sums[i] = ((at[0] + at[1]) + (at[2] + at[3])) + ((at[4] + at[5]) + (at[6] + at[7]));
    return sums;
}

#include "measurements/kernels/loops.h"

const struct kernels kernels_portable = {.name = "portable", KERNEL_LOOPS};
