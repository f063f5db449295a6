#include "base/simd.h"

#include <stdlib.h>
#include <strings.h>

const char *simd_name(enum simd simd)
{
    static const char *const names[SIMD_COUNT] = {"plain", "avx2", "avx512"};
    return names[simd];
}

static enum simd widest(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2"))
        return SIMD_PLAIN;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return SIMD_AVX512;
    return SIMD_AVX2;
#else
    return SIMD_PLAIN;
#endif
}

enum simd simd_choose(void)
{
    const enum simd most = widest();
    const char *wanted = getenv("TERRACE_SIMD");
    for (enum simd simd = SIMD_PLAIN; wanted && simd < most; simd++)
        if (strcasecmp(wanted, simd_name(simd)) == 0) return simd;
    return most;
}
