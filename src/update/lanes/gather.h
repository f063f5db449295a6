/* Cells from anywhere into a vector, by single loads. */
#ifndef TERRACE_UPDATE_LANES_GATHER_H
#define TERRACE_UPDATE_LANES_GATHER_H

#include <immintrin.h>

#include "base/simd.h"

/* `at` is volatile, or the compiler takes the indices out of vectors, which is slow. */
SIMD_AVX2_TARGET static ALWAYS_INLINE __m128i gather_eight(const uint16_t *cells, const volatile uint32_t *at)
{
    __m128i eight = _mm_insert_epi16(_mm_setzero_si128(), (int16_t)cells[at[0]], 0);
    eight = _mm_insert_epi16(eight, (int16_t)cells[at[1]], 1);
    eight = _mm_insert_epi16(eight, (int16_t)cells[at[2]], 2);
    eight = _mm_insert_epi16(eight, (int16_t)cells[at[3]], 3);
    eight = _mm_insert_epi16(eight, (int16_t)cells[at[4]], 4);
    eight = _mm_insert_epi16(eight, (int16_t)cells[at[5]], 5);
    eight = _mm_insert_epi16(eight, (int16_t)cells[at[6]], 6);
    return _mm_insert_epi16(eight, (int16_t)cells[at[7]], 7);
}

SIMD_AVX2_TARGET static ALWAYS_INLINE __m256i gather_sixteen(const uint16_t *cells, const uint32_t *at)
{
    return _mm256_set_m128i(gather_eight(cells, at + 8), gather_eight(cells, at));
}

#endif
