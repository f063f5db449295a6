/* Comes first in every file of test_emulated_lanes, so that its AVX-512 code is compiled without it. An intrinsic that
 * SIMDe does not replace then fails to compile. */
#ifndef TERRACE_TESTS_UPDATE_EMULATED_AVX512_H
#define TERRACE_TESTS_UPDATE_EMULATED_AVX512_H

#include <stdint.h>

#include "base/simd.h"

#undef SIMD_AVX512_TARGET
#define SIMD_AVX512_TARGET

#if defined(__x86_64__) && __has_include(<simde/x86/avx512.h>)
#define HAVE_SIMDE 1
#else
#define HAVE_SIMDE 0
#endif

/* How often the emulated lanes have been entered. */
extern int64_t emulated_calls;

#endif
