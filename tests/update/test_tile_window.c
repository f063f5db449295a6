#include <string.h>

#include "base/random.h"
#include "model/window.h"
#include "support/surfaces.h"
#include "update/cluster/spins.h"

/* Clears that share of the sites in `wet`, and weighs them one by one. */
static struct clear_sites dry_at_random(const struct tiling *tiling, double share)
{
    int16_t weights[MODEL_MAX_SIZE];
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    struct clear_sites dry = {0};
    window_fill(weights, tiling->size, tiling->size);
    memset(tiling->wet, 0xff, tiling_plane_bytes(tiling->size));
    for (int y = 0; y < tiling->size; y++)
        for (int x = 0; x < tiling->size; x++) {
            if (random_uniform(&random) >= share) continue;
            tiling->wet[tiling_tile(tiling, x, y)] &= ~tile_bit(x, y);
            dry.count++;
            dry.weight += (int64_t)weights[x] * weights[y];
        }
    return dry;
}

static void check_size(int size)
{
    const double shares[] = {0, 0.002, 0.5, 1};
    void *bytes = test_calloc(1, tiling_bytes(size));
    const struct tiling tiling = tiling_in(size, bytes);
    tiling_init(&tiling);
    for (size_t i = 0; i < LENGTH(shares); i++) {
        const struct clear_sites expected = dry_at_random(&tiling, shares[i]);
        for (enum simd simd = SIMD_PLAIN; simd <= simd_choose(); simd++) {
            const struct clear_sites found = tile_window_weigh_clear(tiling.window, tiling.width, tiling.wet, simd);
            assert_int_equal(found.count, expected.count);
            assert_int_equal(found.weight, expected.weight);
        }
        if (shares[i] == 1) assert_int_equal(*tiling.window_total, expected.weight);
    }
    test_free(bytes);
}

static void the_clear_sites_are_counted_and_weighed_exactly(void **state)
{
    (void)state;
    const int sizes[] = {1, 2, 7, 8, 9, 16, 49, 200, 1601};
    for (size_t i = 0; i < LENGTH(sizes); i++) check_size(sizes[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_clear_sites_are_counted_and_weighed_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
