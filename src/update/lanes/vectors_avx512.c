/* The lanes with AVX-512: 64 to a vector, and flags in mask registers. vectors_avx2.c describes the functions. */
#include "update/lanes/registers.h"

#ifdef __x86_64__
#include "update/lanes/gather.h"

#define VECTOR_INLINE SIMD_AVX512_TARGET static ALWAYS_INLINE

enum { WIDTH = 64 };
typedef __mmask64 flags;

#include "update/lanes/vectors.h"

VECTOR_INLINE flags equal(bytes a, bytes b)
{
    return _mm512_cmpeq_epi8_mask((__m512i)a, (__m512i)b);
}

VECTOR_INLINE flags above(bytes a, bytes b)
{
    return _mm512_cmpgt_epi8_mask((__m512i)a, (__m512i)b);
}

VECTOR_INLINE flags unsigned_at_most(bytes a, bytes b)
{
    return _mm512_cmple_epu8_mask((__m512i)a, (__m512i)b);
}

VECTOR_INLINE uint64_t bits_of(flags a)
{
    return (uint64_t)a;
}

VECTOR_INLINE bytes pick(flags which, bytes yes, bytes no)
{
    return (bytes)_mm512_mask_blend_epi8(which, (__m512i)no, (__m512i)yes);
}

VECTOR_INLINE bytes pick_by_sign(bytes which, bytes negative, bytes other)
{
    return pick(_mm512_movepi8_mask((__m512i)which), negative, other);
}

VECTOR_INLINE bytes only_where(flags which, bytes a)
{
    return (bytes)_mm512_maskz_mov_epi8(which, (__m512i)a);
}

VECTOR_INLINE bytes full_where(flags which, bytes a)
{
    return pick(which, all(-1), a);
}

VECTOR_INLINE bytes plus_one_where(flags which, bytes a)
{
    return (bytes)_mm512_mask_sub_epi8((__m512i)a, which, (__m512i)a, (__m512i)all(-1));
}

VECTOR_INLINE bytes high_product(bytes a, bytes b)
{
    const words a_words = (words)a, b_words = (words)b;
    return (bytes)((a_words & 0xff) * (b_words & 0xff) >> 8 | ((a_words >> 8) * (b_words >> 8) & 0xff00));
}

VECTOR_INLINE bytes table_of(const int8_t entries[16])
{
    return (bytes)_mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)entries));
}

VECTOR_INLINE bytes look_up(bytes table, bytes index)
{
    return (bytes)_mm512_shuffle_epi8((__m512i)table, (__m512i)index);
}

VECTOR_INLINE words paired_bytes(bytes low, bytes high, int half)
{
    return (words)(half ? _mm512_unpackhi_epi8((__m512i)low, (__m512i)high)
                        : _mm512_unpacklo_epi8((__m512i)low, (__m512i)high));
}

VECTOR_INLINE indices paired_sums(words a, words b, int half, bytes factors)
{
    const __m512i pairs =
        half ? _mm512_unpackhi_epi16((__m512i)a, (__m512i)b) : _mm512_unpacklo_epi16((__m512i)a, (__m512i)b);
    return (indices)_mm512_madd_epi16(pairs, (__m512i)factors);
}

VECTOR_INLINE void split_words(words first, words second, bytes *low, bytes *high)
{
    *low = (bytes)_mm512_packus_epi16((__m512i)(first << 8 >> 8), (__m512i)(second << 8 >> 8));
    *high = (bytes)_mm512_packus_epi16((__m512i)(first >> 8), (__m512i)(second >> 8));
}

VECTOR_INLINE words joined(const __m128i blocks[WIDTH / 16])
{
    return (words)_mm512_inserti64x4(_mm512_castsi256_si512(_mm256_set_m128i(blocks[1], blocks[0])),
                                     _mm256_set_m128i(blocks[3], blocks[2]), 1);
}

VECTOR_INLINE bytes from_windows(const uint8_t *windows, bytes place)
{
    __m512i found = (__m512i)place;
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++)
        found = _mm512_mask_shuffle_epi8(found, 0x0003000300030003ULL << 2 * i, (__m512i)((const bytes *)windows)[i],
                                         (__m512i)place);
    return (bytes)found;
}

#include "update/lanes/pipeline.h"

SIMD_AVX512_TARGET void lanes_operate_avx512(struct lanes *lanes)
{
    operate_until_one_leaves(lanes);
}
#endif
