/* Random streams. Threefry-4x64 (Random123) turns a stream's name into 256 bits of state, and xoshiro256++ (Blackman
 * and Vigna, ACM TOMS 47, 36) draws from there. Threefry is a bijection, so different names give different states. */
#ifndef TERRACE_BASE_RANDOM_H
#define TERRACE_BASE_RANDOM_H

#include <stdint.h>

struct random {
    uint64_t state[4];
};

enum random_use { RANDOM_UPDATE, RANDOM_SWAP, RANDOM_LANE, RANDOM_START };

/* The stream of one use, in one round, at one rung: the place in the ladder, plus 2^32 times the copy. */
struct random random_stream(uint64_t run_id, enum random_use use, uint64_t rung, uint64_t round);

static inline uint64_t random_rotate(uint64_t word, int by)
{
    return word << by | word >> (64 - by);
}

static inline uint64_t random_bits(struct random *random)
{
    uint64_t *s = random->state;
    const uint64_t bits = random_rotate(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = random_rotate(s[3], 45);
    return bits;
}

/* Uniform in [0, 1). */
static inline double random_uniform(struct random *random)
{
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

/* Uniform in 0 .. count - 1, to within count / 2^53. */
static inline int random_below(struct random *random, int count)
{
    return (int)(random_uniform(random) * count);
}

#endif
