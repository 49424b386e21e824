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

typedef __m128 quad;

/* As _mm256_hadd_ps() does, which many processors take longer over. */
static inline lanes add_neighbours(lanes a, lanes b)
{
    return _mm256_shuffle_ps(a, b, 0x88) + _mm256_shuffle_ps(a, b, 0xDD);
}

/* Neighbours first, then their pairs, then the halves: the order that the portable one has. */
static inline quad lanes_sums_of_eights(const float *at)
{
    const lanes fours = add_neighbours(add_neighbours(_mm256_loadu_ps(at), _mm256_loadu_ps(at + 8)),
                                       add_neighbours(_mm256_loadu_ps(at + 16), _mm256_loadu_ps(at + 24)));
    return _mm256_castps256_ps128(fours) + _mm256_extractf128_ps(fours, 1);
}

#include "measurements/kernels/loops.h"

const struct kernels kernels_avx2 = {.name = "avx2", KERNEL_LOOPS};
#endif
