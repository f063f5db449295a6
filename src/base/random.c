#include "base/random.h"

#include <Random123/threefry.h>

struct random random_stream(uint64_t run_id, enum random_use use, uint64_t rung, uint64_t round)
{
    const threefry4x64_ctr_t name = {{run_id, (uint64_t)use, rung, round}};
    const threefry4x64_key_t key = {{0}};
    const threefry4x64_ctr_t bits = threefry4x64(name, key);
    return (struct random){{bits.v[0], bits.v[1], bits.v[2], bits.v[3]}};
}
