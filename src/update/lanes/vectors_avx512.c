/* The lanes with AVX-512: 64 to a vector, and flags in mask registers. vectors_256.h describes the functions. */
#include "update/lanes/registers.h"

#ifdef __x86_64__
#include "update/lanes/gather.h"

#define VECTOR_TARGET SIMD_AVX512_TARGET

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

VECTOR_INLINE bytes capped_sum(bytes a, bytes b)
{
    return (bytes)_mm512_adds_epu8((__m512i)a, (__m512i)b);
}

VECTOR_INLINE bytes larger(bytes a, bytes b)
{
    return (bytes)_mm512_max_epu8((__m512i)a, (__m512i)b);
}

VECTOR_INLINE sums sums_of_eight(bytes a)
{
    return (sums)_mm512_sad_epu8((__m512i)a, (__m512i)all(0));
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
    const __m512i *from = (const __m512i *)windows, at = (__m512i)place;
    __m512i found[4];
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < 4; i++)
        found[i] =
            _mm512_mask_shuffle_epi8(_mm512_shuffle_epi8(from[2 * i], at), 0xcccccccccccccccc, from[2 * i + 1], at);
    return (bytes)_mm512_mask_blend_epi32(0xcccc, _mm512_mask_blend_epi32(0xaaaa, found[0], found[1]),
                                          _mm512_mask_blend_epi32(0xaaaa, found[2], found[3]));
}

VECTOR_INLINE bytes in_order(bytes split)
{
    const sums order = {0, 2, 4, 6, 1, 3, 5, 7};
    return (bytes)_mm512_permutexvar_epi64((__m512i)order, (__m512i)split);
}

VECTOR_INLINE void store_rows(int8_t *flows, const struct band *band, bytes blocks)
{
    const indices by_row = {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15};
    const __m512i rows = _mm512_permutexvar_epi32((__m512i)by_row, (__m512i)blocks);
    _mm_storeu_si128((__m128i *)(flows + band->row[0]), (__m128i)_mm512_castsi512_si128(rows));
    _mm_storeu_si128((__m128i *)(flows + band->row[1]), (__m128i)_mm512_extracti32x4_epi32(rows, 1));
    _mm_storeu_si128((__m128i *)(flows + band->row[2]), (__m128i)_mm512_extracti32x4_epi32(rows, 2));
    _mm_storeu_si128((__m128i *)(flows + band->row[3]), (__m128i)_mm512_extracti32x4_epi32(rows, 3));
}

#include "update/lanes/pipeline.h"
#include "update/lanes/survey_passes.h"

VECTOR_TARGET void lanes_operate_avx512(struct lanes *lanes)
{
    operate_until_one_leaves(lanes);
}

const struct survey_passes survey_passes_avx512 = {pass_vertices, pass_levels};
#endif
