#include "base/random_lanes.h"
#include "support/unit.h"

enum { WORDS = 1 << 18 };

static void draw_masks(enum simd simd, double chance, uint64_t *masks)
{
    struct random random = random_stream(5, RANDOM_UPDATE, 0, 0);
    struct random_lanes lanes = random_lanes_from(&random, simd);
    random_lanes_masks(&lanes, chance, masks, WORDS);
}

/* The smallest and the largest chance are decided by tied digits alone. */
static void masks_have_their_chance_and_independent_neighbours(void **state)
{
    (void)state;
    static uint64_t masks[WORDS];
    const double chances[] = {0, 3e-4, 0.171573, 0.5, 0.585786, 0.9997}, bits = 64.0 * WORDS;
    for (size_t i = 0; i < LENGTH(chances); i++) {
        const double p = chances[i];
        double set = 0, pairs = 0;
        draw_masks(simd_choose(), p, masks);
        for (int word = 0; word < WORDS; word++) {
            set += __builtin_popcountll(masks[word]);
            pairs += __builtin_popcountll(masks[word] & masks[word ^ 1]);
        }
        assert_near(set / bits, p, 5 * sqrt(p * (1 - p) / bits));
        assert_near(pairs / bits, p * p, 5 * sqrt(2 * p * p * (1 - p * p) / bits));
    }
}

static void each_lane_is_the_scalar_generator(void **state)
{
    (void)state;
    enum { GROUPS = 50 };
    for (enum simd simd = SIMD_PLAIN; simd <= simd_choose(); simd++) {
        struct random random = random_stream(6, RANDOM_UPDATE, 0, 0);
        struct random_lanes lanes = random_lanes_from(&random, simd);
        const struct random_lanes start = lanes;
        uint32_t words[GROUPS][RANDOM_LANES][2];
        random_lanes_fill(&lanes, (uint32_t *)words, (size_t)GROUPS * RANDOM_LANES * 2);
        for (int lane = 0; lane < RANDOM_LANES; lane++) {
            struct random alone;
            for (int word = 0; word < 4; word++) alone.state[word] = start.state[word][lane];
            for (int group = 0; group < GROUPS; group++) {
                const uint64_t bits = random_bits(&alone);
                assert_memory_equal(words[group][lane], &bits, sizeof bits);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(masks_have_their_chance_and_independent_neighbours),
        cmocka_unit_test(each_lane_is_the_scalar_generator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
