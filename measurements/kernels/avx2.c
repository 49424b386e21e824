/* The kernels in AVX2. The Makefile gives this file alone -mavx2. */
#include "measurements/kernels/kernels.h"

#ifdef __AVX2__
#include <immintrin.h>

enum { LANES = 8 };
typedef __m256 lanes;
typedef int32_t lane_mask __attribute__((vector_size(32)));

static inline lanes lanes_min(lanes a, lanes b)
{
    return _mm256_min_ps(a, b);
}

static inline lanes lanes_max(lanes a, lanes b)
{
    return _mm256_max_ps(a, b);
}

static inline lanes lanes_load_whole(const uint16_t *at)
{
    return _mm256_cvtepi32_ps(_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)at)));
}

static inline void lanes_store_whole(uint16_t *at, lanes value)
{
    const __m256i whole = _mm256_cvttps_epi32(value);
    _mm_storeu_si128((__m128i *)at,
                     _mm_packus_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1)));
}

#include "measurements/kernels/loops.h"

const struct kernels kernels_avx2 = {.name = "avx2", KERNEL_LOOPS};
#endif
