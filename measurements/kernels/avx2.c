/* The kernels in AVX2. The Makefile gives this file alone -mavx2. */
#include "measurements/kernels/kernels.h"

#ifdef __AVX2__
#include <immintrin.h>

enum { LANES = 8 };
typedef __m256 lanes;

static inline lanes lanes_min(lanes a, lanes b)
{
    return _mm256_min_ps(a, b);
}

static inline lanes lanes_max(lanes a, lanes b)
{
    return _mm256_max_ps(a, b);
}

#include "measurements/kernels/loops.h"

const struct kernels kernels_avx2 = {.name = "avx2", KERNEL_LOOPS};
#endif
