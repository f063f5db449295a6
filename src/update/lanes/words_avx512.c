/* The lanes with AVX-512: 32 to a vector, and flags in mask registers. */
#include "update/lanes/registers.h"

#ifdef __x86_64__
#include "update/lanes/gather.h"

#define VECTOR_INLINE SIMD_AVX512_TARGET static ALWAYS_INLINE

enum { WIDTH = 32 };
typedef int16_t words __attribute__((vector_size(2 * WIDTH), may_alias));
typedef uint16_t unsigned_words __attribute__((vector_size(2 * WIDTH)));
typedef __mmask32 flags;
typedef __m512i table;

VECTOR_INLINE words all(int value)
{
    return (words)_mm512_set1_epi16((int16_t)value);
}

VECTOR_INLINE flags equal(words a, words b)
{
    return _mm512_cmpeq_epi16_mask((__m512i)a, (__m512i)b);
}

VECTOR_INLINE flags above(words a, words b)
{
    return _mm512_cmpgt_epi16_mask((__m512i)a, (__m512i)b);
}

VECTOR_INLINE flags unsigned_above(words a, words b)
{
    return _mm512_cmpgt_epu16_mask((__m512i)a, (__m512i)b);
}

VECTOR_INLINE flags unsigned_at_most(words a, words b)
{
    return _mm512_cmple_epu16_mask((__m512i)a, (__m512i)b);
}

VECTOR_INLINE flags both(flags a, flags b)
{
    return _kand_mask32(a, b);
}

VECTOR_INLINE flags either(flags a, flags b)
{
    return _kor_mask32(a, b);
}

VECTOR_INLINE flags unless(flags a, flags b)
{
    return _kandn_mask32(b, a);
}

VECTOR_INLINE uint32_t bits_of(flags a)
{
    return a;
}

VECTOR_INLINE words pick(flags which, words yes, words no)
{
    return (words)_mm512_mask_blend_epi16(which, (__m512i)no, (__m512i)yes);
}

VECTOR_INLINE words unsigned_min(words a, words b)
{
    return (words)_mm512_min_epu16((__m512i)a, (__m512i)b);
}

VECTOR_INLINE words unsigned_max(words a, words b)
{
    return (words)_mm512_max_epu16((__m512i)a, (__m512i)b);
}

VECTOR_INLINE words clamped_difference(words a, words b)
{
    return (words)_mm512_subs_epi16((__m512i)a, (__m512i)b);
}

VECTOR_INLINE words high_product(words a, words b)
{
    return (words)_mm512_mulhi_epu16((__m512i)a, (__m512i)b);
}

VECTOR_INLINE table table_of(const int16_t entries[DIRECTIONS])
{
    return _mm512_broadcastq_epi64(_mm_loadl_epi64((const __m128i *)entries));
}

VECTOR_INLINE words look_up(table entries, words heading)
{
    return (words)_mm512_permutexvar_epi16((__m512i)heading, entries);
}

VECTOR_INLINE void wide_sums(words sums[2], const words bases[2], words a, words b, words factor)
{
    const __m512i order = _mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7); /* undoes the shuffle that unpacking makes */
    const __m512i first = _mm512_permutexvar_epi64(order, (__m512i)a),
                  second = _mm512_permutexvar_epi64(order, (__m512i)b);
    const __m512i factors = _mm512_unpacklo_epi16((__m512i)all(1), (__m512i)factor);
    sums[0] =
        (words)_mm512_add_epi32((__m512i)bases[0], _mm512_madd_epi16(_mm512_unpacklo_epi16(first, second), factors));
    sums[1] =
        (words)_mm512_add_epi32((__m512i)bases[1], _mm512_madd_epi16(_mm512_unpackhi_epi16(first, second), factors));
}

VECTOR_INLINE words from_windows(const uint16_t *windows, words place)
{
    const words starts = {0, 8, 16, 24, 32, 40, 48, 56, 0, 8, 16, 24, 32, 40, 48, 56,
                          0, 8, 16, 24, 32, 40, 48, 56, 0, 8, 16, 24, 32, 40, 48, 56};
    const __m512i *vectors = (const __m512i *)windows, index = (__m512i)(place + starts);
    __m512i found = index;
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < 4; i++) /* eight lanes at a time trade their index for the word */
        found = _mm512_mask2_permutex2var_epi16(vectors[2 * i], found, 0xffU << 8 * i, vectors[2 * i + 1]);
    return (words)found;
}

VECTOR_INLINE words gather(const uint16_t *cells, const uint32_t *at)
{
    return (words)_mm512_inserti64x4(_mm512_castsi256_si512(gather_sixteen(cells, at)), gather_sixteen(cells, at + 16),
                                     1);
}

#include "update/lanes/operation.h"

SIMD_AVX512_TARGET void lanes_operate_avx512(struct lanes *lanes)
{
    operate_until_one_leaves(lanes);
}
#endif
