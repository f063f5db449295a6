/* The lanes with AVX2. */
#include "update/lanes/registers.h"

#ifdef __x86_64__
#define VECTOR_TARGET SIMD_AVX2_TARGET
#include "update/lanes/vectors_256.h"

#include "update/lanes/pipeline.h"
#include "update/lanes/survey_passes.h"

VECTOR_TARGET void lanes_operate_avx2(struct lanes *lanes)
{
    operate_until_one_leaves(lanes);
}

const struct survey_passes survey_passes_avx2 = {pass_vertices, pass_levels};
#endif
