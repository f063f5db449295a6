#include <string.h>

#include "base/random.h"
#include "model/window.h"
#include "support/surfaces.h"
#include "update/cluster/spins.h"

/* Clears that share of the sites in `wet`, and weighs them one by one. */
static int64_t dry_at_random(const struct tiling *tiling, double share)
{
    int16_t weights[MODEL_MAX_SIZE];
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    int64_t weight = 0;
    window_fill(weights, tiling->size, tiling->size);
    memset(tiling->wet, 0xff, tiling_plane_bytes(tiling->size));
    for (int y = 0; y < tiling->size; y++)
        for (int x = 0; x < tiling->size; x++) {
            if (random_uniform(&random) >= share) continue;
            tiling->wet[tiling_tile(tiling, x, y)] &= ~tile_bit(x, y);
            weight += (int64_t)weights[x] * weights[y];
        }
    return weight;
}

static void check_size(int size)
{
    const double shares[] = {0, 0.002, 0.5, 1};
    void *bytes = test_calloc(1, tiling_bytes(size));
    const struct tiling tiling = tiling_in(size, bytes);
    tiling_init(&tiling);
    for (size_t i = 0; i < LENGTH(shares); i++) {
        const int64_t expected = dry_at_random(&tiling, shares[i]);
        for (enum simd simd = SIMD_PLAIN; simd <= simd_choose(); simd++)
            assert_int_equal(tile_window_weigh_clear(tiling.window, tiling.width, tiling.wet, simd), expected);
        if (shares[i] == 1) assert_int_equal(*tiling.window_total, expected);
    }
    test_free(bytes);
}

static void the_weight_is_exactly_that_of_the_clear_sites(void **state)
{
    (void)state;
    const int sizes[] = {1, 2, 7, 8, 9, 16, 49, 200, 1601};
    for (size_t i = 0; i < LENGTH(sizes); i++) check_size(sizes[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_weight_is_exactly_that_of_the_clear_sites)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
