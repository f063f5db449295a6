/* Cells and entries from anywhere into a vector, by single loads. */
#ifndef TERRACE_UPDATE_LANES_GATHER_H
#define TERRACE_UPDATE_LANES_GATHER_H

#include <immintrin.h>

#include "base/simd.h"

/* NOLINTBEGIN(*.ArraySubscript): the analyzer does not see that vectors have filled the indices */
/* From two runs of four indices. They are volatile, or the compiler takes them out of vectors, which is slow. */
SIMD_AVX2_TARGET static ALWAYS_INLINE __m128i gather_eight(const uint16_t *cells, const volatile uint32_t *first,
                                                           const volatile uint32_t *second)
{
    __m128i eight = _mm_insert_epi16(_mm_setzero_si128(), (int16_t)cells[first[0]], 0);
    eight = _mm_insert_epi16(eight, (int16_t)cells[first[1]], 1);
    eight = _mm_insert_epi16(eight, (int16_t)cells[first[2]], 2);
    eight = _mm_insert_epi16(eight, (int16_t)cells[first[3]], 3);
    eight = _mm_insert_epi16(eight, (int16_t)cells[second[0]], 4);
    eight = _mm_insert_epi16(eight, (int16_t)cells[second[1]], 5);
    eight = _mm_insert_epi16(eight, (int16_t)cells[second[2]], 6);
    return _mm_insert_epi16(eight, (int16_t)cells[second[3]], 7);
}

/* Sixteen bytes, each from a table of its own, at two runs of eight places. */
SIMD_AVX2_TARGET static ALWAYS_INLINE __m128i gather_sixteen(const uint8_t *const *tables,
                                                             const volatile uint16_t *first,
                                                             const volatile uint16_t *second)
{
    typedef uint8_t block __attribute__((vector_size(16)));
    block low = {0}, high = {0};
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) {
        low[i] = tables[i][first[i]];
        high[i] = tables[8 + i][second[i]];
    }
    return _mm_unpacklo_epi64((__m128i)low, (__m128i)high);
}
/* NOLINTEND(*.ArraySubscript) */

#endif
