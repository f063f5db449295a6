#include "base/random_lanes.h"

#include <math.h>
#include <string.h>

/* Two vectors of four lanes: wider ones compile badly for processors that have to split them. */
enum { WIDTH = 4, GROUPS = RANDOM_LANES / WIDTH };
typedef uint64_t quad __attribute__((vector_size(WIDTH * sizeof(uint64_t))));

struct generators {
    quad state[4][GROUPS];
};

struct random_lanes random_lanes_from(struct random *source, enum simd simd)
{
    struct random_lanes lanes = {.source = source, .simd = simd};
    for (uint64_t lane = 0, name = random_bits(source); lane < RANDOM_LANES; lane++) {
        const struct random seed = random_stream(name, RANDOM_LANE, lane, random_bits(source));
        for (int word = 0; word < 4; word++) lanes.state[word][lane] = seed.state[word];
    }
    return lanes;
}

static ALWAYS_INLINE void draw(struct generators *generators, int group, quad *bits)
{
    quad(*s)[GROUPS] = generators->state;
    const quad sum = s[0][group] + s[3][group], shifted = s[1][group] << 17;
    *bits = (sum << 23 | sum >> 41) + s[0][group];
    s[2][group] ^= s[0][group];
    s[3][group] ^= s[1][group];
    s[1][group] ^= s[2][group];
    s[0][group] ^= s[3][group];
    s[2][group] ^= shifted;
    s[3][group] = s[3][group] << 45 | s[3][group] >> 19;
}

static ALWAYS_INLINE void fill(struct random_lanes *lanes, uint32_t *words, size_t count)
{
    struct generators generators;
    quad bits[GROUPS];
    memcpy(&generators, lanes->state, sizeof generators);
    for (size_t i = 0; i < count; i += 2 * (size_t)RANDOM_LANES) {
        draw(&generators, 0, &bits[0]);
        draw(&generators, 1, &bits[1]);
        memcpy(words + i, &bits[0], sizeof *bits);
        memcpy(words + i + RANDOM_LANES, &bits[1], sizeof *bits);
    }
    memcpy(lanes->state, &generators, sizeof generators);
}
SIMD_VARIANTS(fill, (struct random_lanes * lanes, uint32_t *words, size_t count), (lanes, words, count));

void random_lanes_fill(struct random_lanes *lanes, void *words, size_t count)
{
    fill_with[lanes->simd](lanes, words, count);
}

/* Each bit of a mask compares a random binary fraction with the chance, digit by digit. After this many digits one bit
 * in a thousand is still tied, and is settled alone. */
enum { SLICED_DIGITS = 10 };

static void settle_ties(struct random *source, uint64_t remaining_digits, const uint64_t *tied, uint64_t *masks)
{
    for (int lane = 0; lane < RANDOM_LANES; lane++)
        for (uint64_t left = tied[lane]; left; left &= left - 1)
            masks[lane] |= random_bits(source) < remaining_digits ? left & -left : 0;
}

static ALWAYS_INLINE void slice(struct random_lanes *lanes, uint64_t digits, uint64_t *masks, size_t count)
{
    struct generators generators;
    memcpy(&generators, lanes->state, sizeof generators);
    for (size_t i = 0; i < count; i += RANDOM_LANES) {
        quad below[GROUPS] = {{0}}, tied[GROUPS] = {~below[0], ~below[0]};
        for (int place = 63; place > 63 - SLICED_DIGITS; place--) {
            const uint64_t digit = -(digits >> place & 1);
#pragma GCC unroll 2
            for (int group = 0; group < GROUPS; group++) {
                quad differs;
                draw(&generators, group, &differs);
                below[group] |= tied[group] & differs & digit;
                tied[group] &= ~differs;
            }
        }
        const quad any = tied[0] | tied[1];
        memcpy(masks + i, &below[0], sizeof *below);
        memcpy(masks + i + WIDTH, &below[1], sizeof *below);
        if (any[0] | any[1] | any[2] | any[3]) {
            const uint64_t ties[RANDOM_LANES] = {tied[0][0], tied[0][1], tied[0][2], tied[0][3],
                                                 tied[1][0], tied[1][1], tied[1][2], tied[1][3]};
            settle_ties(lanes->source, digits << SLICED_DIGITS, ties, masks + i);
        }
    }
    memcpy(lanes->state, &generators, sizeof generators);
}
SIMD_VARIANTS(slice, (struct random_lanes * lanes, uint64_t digits, uint64_t *masks, size_t count),
              (lanes, digits, masks, count));

void random_lanes_masks(struct random_lanes *lanes, double chance, uint64_t *masks, size_t count)
{
    slice_with[lanes->simd](lanes, (uint64_t)(fmin(chance, nextafter(1, 0)) * 0x1p64), masks, count);
}
