/* The AVX-512 lanes in SIMDe's emulation. The linker takes these in place of the library's. */
#include "update/emulated_avx512.h"

int64_t emulated_calls;

#if HAVE_SIMDE
#include <immintrin.h>

/* Inlined into one function, the emulation would take the compiler more than ten minutes. */
#undef ALWAYS_INLINE
#define ALWAYS_INLINE __attribute__((noinline, unused))

#define SIMDE_NO_NATIVE
#define SIMDE_X86_AVX512F_ENABLE_NATIVE_ALIASES
#define SIMDE_X86_AVX512BW_ENABLE_NATIVE_ALIASES
#define SIMDE_X86_AVX512DQ_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

/* SIMDe 0.7 misspells this alias. */
#undef _mm512_madd_epi16
#define _mm512_madd_epi16 simde_mm512_madd_epi16

/* The real intrinsics of 128 bits stay in use, and these pass their vectors on to emulated ones. */
#define _mm256_set_m128i(high, low) simde_mm256_set_m128i((simde__m128i)(high), (simde__m128i)(low))
#undef _mm512_broadcast_i32x4
#define _mm512_broadcast_i32x4(a) simde_mm512_broadcast_i32x4((simde__m128i)(a))

#define lanes_operate_avx512 operate_emulated
#include "update/lanes/vectors_avx512.c" /* NOLINT(bugprone-suspicious-include) */
#undef lanes_operate_avx512

/* Its code is that of AVX2, compiled for more registers. */
void lanes_operate_avx512_narrow(struct lanes *lanes)
{
    lanes_operate_avx2(lanes);
}

void lanes_operate_avx512(struct lanes *lanes);
void lanes_operate_avx512(struct lanes *lanes)
{
    emulated_calls++;
    operate_emulated(lanes);
}
#endif
