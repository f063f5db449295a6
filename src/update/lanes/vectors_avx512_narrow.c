/* Too few lanes for two vectors of 64 are faster in vectors of 32. AVX-512 still gives those twice the registers. */
#include "update/lanes/registers.h"

#ifdef __x86_64__
#define VECTOR_TARGET SIMD_AVX512_TARGET
#include "update/lanes/vectors_256.h"

#include "update/lanes/pipeline.h"

VECTOR_TARGET void lanes_operate_avx512_narrow(struct lanes *lanes)
{
    operate_until_one_leaves(lanes);
}
#endif
