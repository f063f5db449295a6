#include "series/kept.h"
#include "series/thinning.h"
#include "support/unit.h"

enum { MOST_ROOM = 64 };

static void a_thinned_series_holds_the_multiples_of_its_stride(void **state)
{
    (void)state;
    for (int room = 2; room <= MOST_ROOM; room += 2) {
        int64_t held[MOST_ROOM] = {0};
        for (int64_t item = 1; item < 3000; item++) {
            int64_t *place = thinning_place(held, sizeof *held, room, item);
            if (place) *place = item;
            const int count = thinning_count(item, room);
            assert_true(count < room && (count >= room / 2 || count == item));
            for (int i = 0; i < MOST_ROOM; i++)
                assert_int_equal(held[i], i < count ? (i + 1) * thinning_stride(item, room) : 0);
        }
    }
}

/* With surfaces of one site, whose height and winding are the number of their sample. */
static void assert_spread(int wanted, int copies, int samples)
{
    const struct kept_plan plan = kept_plan_of(wanted, copies, 1);
    int16_t candidates[2 * MOST_ROOM] = {0};
    int32_t windings[2 * MOST_ROOM][2] = {{0}};
    for (int sample = 1; sample <= samples; sample++) {
        const struct kept_surfaces place = kept_place(plan, (struct kept_surfaces){candidates, windings}, sample);
        if (place.heights) place.windings[0][1] = *place.heights = (int16_t)sample;
    }
    const int count = kept_count(plan, samples), each = count / plan.holders;
    assert_true(plan.holders <= copies && count <= wanted && (count == wanted || count == samples * plan.holders));
    for (int j = 0; j < count; j++) {
        const int sample = candidates[kept_choice(plan, count, j, samples)];
        const int before = j < plan.holders ? 0 : candidates[kept_choice(plan, count, j - plan.holders, samples)];
        assert_int_equal(windings[kept_choice(plan, count, j, samples)][1], sample);
        assert_true(sample > before && sample - before <= 2 * samples / each);
        if (j + plan.holders >= count) assert_true(samples - sample <= samples / each);
    }
}

static void kept_surfaces_are_distinct_and_spread_over_the_run(void **state)
{
    (void)state;
    for (int wanted = 1; wanted <= MOST_ROOM; wanted++)
        for (int copies = 1; copies <= 9; copies += 2)
            for (int samples = 1; samples < 5000; samples += 1 + samples / 3) assert_spread(wanted, copies, samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_thinned_series_holds_the_multiples_of_its_stride),
                                       cmocka_unit_test(kept_surfaces_are_distinct_and_spread_over_the_run)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
