/* The lanes with AVX2: 16 to a vector, and flags as words of all ones or all zeros. */
#include "update/lanes/registers.h"

#ifdef __x86_64__
#include "update/lanes/gather.h"

#define VECTOR_INLINE SIMD_AVX2_TARGET static ALWAYS_INLINE

enum { WIDTH = 16 };
typedef int16_t words __attribute__((vector_size(2 * WIDTH), may_alias));
typedef uint16_t unsigned_words __attribute__((vector_size(2 * WIDTH)));
typedef words flags;
typedef __m256i table;

VECTOR_INLINE words all(int value)
{
    return (words)_mm256_set1_epi16((int16_t)value);
}

VECTOR_INLINE flags equal(words a, words b)
{
    return (words)_mm256_cmpeq_epi16((__m256i)a, (__m256i)b);
}

VECTOR_INLINE flags above(words a, words b)
{
    return (words)_mm256_cmpgt_epi16((__m256i)a, (__m256i)b);
}

VECTOR_INLINE words unsigned_min(words a, words b)
{
    return (words)_mm256_min_epu16((__m256i)a, (__m256i)b);
}

VECTOR_INLINE words unsigned_max(words a, words b)
{
    return (words)_mm256_max_epu16((__m256i)a, (__m256i)b);
}

VECTOR_INLINE flags unsigned_at_most(words a, words b)
{
    return equal(unsigned_min(a, b), a);
}

VECTOR_INLINE flags unsigned_above(words a, words b)
{
    return ~unsigned_at_most(a, b);
}

VECTOR_INLINE flags both(flags a, flags b)
{
    return a & b;
}

VECTOR_INLINE flags either(flags a, flags b)
{
    return a | b;
}

VECTOR_INLINE flags unless(flags a, flags b)
{
    return a & ~b;
}

VECTOR_INLINE uint32_t bits_of(flags a)
{
    return (uint32_t)_mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1)));
}

VECTOR_INLINE words pick(flags which, words yes, words no)
{
    words picked; /* in assembly, since GCC 12 puts a needless comparison before the intrinsic */
    __asm__("vpblendvb %3, %1, %2, %0" : "=x"(picked) : "xm"(yes), "x"(no), "x"(which));
    return picked;
}

VECTOR_INLINE words clamped_difference(words a, words b)
{
    return (words)_mm256_subs_epi16((__m256i)a, (__m256i)b);
}

VECTOR_INLINE words high_product(words a, words b)
{
    return (words)_mm256_mulhi_epu16((__m256i)a, (__m256i)b);
}

VECTOR_INLINE table table_of(const int16_t entries[DIRECTIONS])
{
    return _mm256_broadcastq_epi64(_mm_loadl_epi64((const __m128i *)entries));
}

VECTOR_INLINE words byte_pairs(words index)
{
    return (words)_mm256_mullo_epi16((__m256i)index, (__m256i)all(0x202)) + 0x100;
}

VECTOR_INLINE words look_up(table entries, words heading)
{
    return (words)_mm256_shuffle_epi8(entries, (__m256i)byte_pairs(heading & 3));
}

VECTOR_INLINE void wide_sums(words sums[2], const words bases[2], words a, words b, words factor)
{
    enum { ORDER = 0xd8 }; /* undoes the shuffle that unpacking makes */
    const __m256i first = _mm256_permute4x64_epi64((__m256i)a, ORDER),
                  second = _mm256_permute4x64_epi64((__m256i)b, ORDER);
    const __m256i factors = _mm256_unpacklo_epi16((__m256i)all(1), (__m256i)factor);
    sums[0] =
        (words)_mm256_add_epi32((__m256i)bases[0], _mm256_madd_epi16(_mm256_unpacklo_epi16(first, second), factors));
    sums[1] =
        (words)_mm256_add_epi32((__m256i)bases[1], _mm256_madd_epi16(_mm256_unpackhi_epi16(first, second), factors));
}

VECTOR_INLINE words from_windows(const uint16_t *windows, words place)
{
    const __m128i *window = (const __m128i *)windows;
    const __m256i index = (__m256i)byte_pairs(place);
    __m256i found[8]; /* lanes i and i + 8 have their words in found[i] */
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) found[i] = _mm256_shuffle_epi8(_mm256_loadu2_m128i(window + i + 8, window + i), index);
#pragma GCC unroll 4
    for (int i = 0; i < 8; i += 2) found[i] = _mm256_blend_epi16(found[i], found[i + 1], 0xaa);
    return (words)_mm256_blend_epi32(_mm256_blend_epi32(found[0], found[2], 0x22),
                                     _mm256_blend_epi32(found[4], found[6], 0x88), 0xcc);
}

VECTOR_INLINE words gather(const uint16_t *cells, const uint32_t *at)
{
    return (words)gather_sixteen(cells, at);
}

#include "update/lanes/operation.h"

SIMD_AVX2_TARGET void lanes_operate_avx2(struct lanes *lanes)
{
    operate_until_one_leaves(lanes);
}
#endif
