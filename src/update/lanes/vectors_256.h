/* The vector functions for 32 lanes, with flags as bytes of all ones or all zeros. The file that includes this one
 * first defines VECTOR_TARGET. */
#include "update/lanes/gather.h"

enum { WIDTH = 32 };
typedef uint8_t flags __attribute__((vector_size(WIDTH), may_alias));

#include "update/lanes/vectors.h"

VECTOR_INLINE flags equal(bytes a, bytes b)
{
    return (bytes)_mm256_cmpeq_epi8((__m256i)a, (__m256i)b);
}

/* As signed numbers. */
VECTOR_INLINE flags above(bytes a, bytes b)
{
    return (bytes)_mm256_cmpgt_epi8((__m256i)a, (__m256i)b);
}

VECTOR_INLINE flags unsigned_at_most(bytes a, bytes b)
{
    return equal((bytes)_mm256_min_epu8((__m256i)a, (__m256i)b), a);
}

VECTOR_INLINE uint64_t bits_of(flags a)
{
    return (uint32_t)_mm256_movemask_epi8((__m256i)a);
}

VECTOR_INLINE bytes pick_by_sign(bytes which, bytes negative, bytes other)
{
    bytes picked; /* in assembly, since GCC 12 puts a needless comparison before the intrinsic */
    __asm__("vpblendvb %3, %1, %2, %0" : "=x"(picked) : "xm"(negative), "x"(other), "x"(which));
    return picked;
}

VECTOR_INLINE bytes pick(flags which, bytes yes, bytes no)
{
    return pick_by_sign(which, yes, no);
}

/* 0 elsewhere. */
VECTOR_INLINE bytes only_where(flags which, bytes a)
{
    return which & a;
}

/* All ones there, and `a` elsewhere. */
VECTOR_INLINE bytes full_where(flags which, bytes a)
{
    return which | a;
}

VECTOR_INLINE bytes plus_one_where(flags which, bytes a)
{
    return a - which;
}

/* Up to 255. */
VECTOR_INLINE bytes capped_sum(bytes a, bytes b)
{
    return (bytes)_mm256_adds_epu8((__m256i)a, (__m256i)b);
}

/* As unsigned numbers. */
VECTOR_INLINE bytes larger(bytes a, bytes b)
{
    return (bytes)_mm256_max_epu8((__m256i)a, (__m256i)b);
}

VECTOR_INLINE sums sums_of_eight(bytes a)
{
    return (sums)_mm256_sad_epu8((__m256i)a, (__m256i)all(0));
}

/* a * b / 256. */
VECTOR_INLINE bytes high_product(bytes a, bytes b)
{
    const words even_a = (words)a << 8, odd_a = (words)a >> 8, even_b = (words)b << 8 >> 8, odd_b = (words)b >> 8;
    return (bytes)((words)_mm256_mulhi_epu16((__m256i)even_a, (__m256i)even_b) | (odd_a * odd_b >> 8 << 8));
}

VECTOR_INLINE bytes table_of(const int8_t entries[16])
{
    return (bytes)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)entries));
}

/* In each block of 16 bytes. An index of all ones gives 0. */
VECTOR_INLINE bytes look_up(bytes table, bytes index)
{
    return (bytes)_mm256_shuffle_epi8((__m256i)table, (__m256i)index);
}

/* Of the first or the second half of each block. */
VECTOR_INLINE words paired_bytes(bytes low, bytes high, int half)
{
    return (words)(half ? _mm256_unpackhi_epi8((__m256i)low, (__m256i)high)
                        : _mm256_unpacklo_epi8((__m256i)low, (__m256i)high));
}

/* Likewise, a and b, each times its own factor. */
VECTOR_INLINE indices paired_sums(words a, words b, int half, bytes factors)
{
    const __m256i pairs =
        half ? _mm256_unpackhi_epi16((__m256i)a, (__m256i)b) : _mm256_unpacklo_epi16((__m256i)a, (__m256i)b);
    return (indices)_mm256_madd_epi16(pairs, (__m256i)factors);
}

/* Undoes paired_bytes. */
VECTOR_INLINE void split_words(words first, words second, bytes *low, bytes *high)
{
    *low = (bytes)_mm256_packus_epi16((__m256i)(first << 8 >> 8), (__m256i)(second << 8 >> 8));
    *high = (bytes)_mm256_packus_epi16((__m256i)(first >> 8), (__m256i)(second >> 8));
}

VECTOR_INLINE words joined(const __m128i blocks[WIDTH / 16])
{
    return (words)_mm256_set_m128i(blocks[1], blocks[0]);
}

/* Vector i of the windows serves lanes 2i and 2i + 1 of each block. */
VECTOR_INLINE bytes from_windows(const uint8_t *windows, bytes place)
{
    __m256i found[8];
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) found[i] = (__m256i)look_up(((const bytes *)windows)[i], place);
#pragma GCC unroll 4
    for (int i = 0; i < 8; i += 2) found[i] = _mm256_blend_epi16(found[i], found[i + 1], 0xaa);
    return (bytes)_mm256_blend_epi32(_mm256_blend_epi32(found[0], found[2], 0x22),
                                     _mm256_blend_epi32(found[4], found[6], 0x88), 0xcc);
}

/* What split_words gives, in the order of the words. */
VECTOR_INLINE bytes in_order(bytes split)
{
    return (bytes)_mm256_permute4x64_epi64((__m256i)split, 0xd8);
}

/* Block i has four bytes of each row, which are the i-th four of that row. */
VECTOR_INLINE void store_rows(int8_t *flows, const struct band *band, bytes blocks)
{
    const __m128i first = _mm256_castsi256_si128((__m256i)blocks),
                  second = _mm256_extracti128_si256((__m256i)blocks, 1);
    const __m128i lower = _mm_unpacklo_epi32(first, second), upper = _mm_unpackhi_epi32(first, second);
    _mm_storel_epi64((__m128i *)(flows + band->row[0]), lower);
    _mm_storel_epi64((__m128i *)(flows + band->row[1]), _mm_unpackhi_epi64(lower, lower));
    _mm_storel_epi64((__m128i *)(flows + band->row[2]), upper);
    _mm_storel_epi64((__m128i *)(flows + band->row[3]), _mm_unpackhi_epi64(upper, upper));
}
