/* Vector code chosen at run time, since the nodes of a cluster differ. A hot function is written once, in plain C, and
 * compiled for each instruction set; so all give the same results. */
#ifndef TERRACE_BASE_SIMD_H
#define TERRACE_BASE_SIMD_H

#include "base/attributes.h"

enum simd { SIMD_PLAIN, SIMD_AVX2, SIMD_AVX512, SIMD_COUNT };

const char *simd_name(enum simd simd);

/* The widest that this processor has, or the narrower one that the environment variable TERRACE_SIMD names. */
enum simd simd_choose(void);

#ifdef __x86_64__
#define SIMD_AVX2_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define SIMD_AVX512_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")))
#else
#define SIMD_AVX2_TARGET
#define SIMD_AVX512_TARGET
#endif

/* From an ALWAYS_INLINE void function `name`, defines the array name_with[SIMD_COUNT] of its compiled forms. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are lists that bring their own */
#define SIMD_VARIANTS(name, parameters, arguments)                                                                     \
    static void name##_with_plain parameters                                                                           \
    {                                                                                                                  \
        name arguments;                                                                                                \
    }                                                                                                                  \
    SIMD_AVX2_TARGET static void name##_with_avx2 parameters                                                           \
    {                                                                                                                  \
        name arguments;                                                                                                \
    }                                                                                                                  \
    SIMD_AVX512_TARGET static void name##_with_avx512 parameters                                                       \
    {                                                                                                                  \
        name arguments;                                                                                                \
    }                                                                                                                  \
    static void(*const name##_with[SIMD_COUNT]) parameters = {name##_with_plain, name##_with_avx2, name##_with_avx512}
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
