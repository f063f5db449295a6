#include "support/heads.h"
#include "update/worm/directed_fast.h"

/* One wrong verdict of a remembered walk, or one wrong exit, parts the two worms for good. */
static void assert_twins_agree(const struct model *model, double temperature, enum simd simd, uint64_t seed)
{
    struct head fast = head_create(model, temperature, seed), plain = head_create(model, temperature, seed);
    struct random random = random_stream(2, RANDOM_UPDATE, 0, 0);
    struct random_lanes lanes = random_lanes_from(&random, simd);
    void *notes = zeroed(1, walk_cache_bytes(&fast.arrows.grid));
    struct directed_fast loop;
    directed_fast_init(&loop, &fast, notes, simd);
    for (int batch = 0; batch < 600; batch++) {
        uint16_t draws[DRAWS_AT_ONCE];
        random_lanes_fill(&lanes, draws, DRAWS_AT_ONCE / 2);
        for (size_t used = 0; used < DRAWS_AT_ONCE;) {
            for (const size_t end = used + directed_fast_steps(&loop, draws + used, DRAWS_AT_ONCE - used); used < end;
                 used++) {
                const int direction = head_choose(&plain, draws[used]);
                if (direction != HEAD_STAYS) head_cross(&plain, direction, draws[used]);
                assert_true(direction != HEAD_STAYS || used + 1 == end);
            }
            assert_int_equal(fast.worm->ends.open, plain.worm->ends.open);
            assert_true(same_point(fast.worm->ends.head, plain.worm->ends.head));
            assert_int_equal(fast.worm->ends.edge, plain.worm->ends.edge);
            assert_int_equal(fast.worm->terms.length, plain.worm->terms.length);
            assert_int_equal(fast.worm->terms.excess, plain.worm->terms.excess);
        }
    }
    assert_memory_equal(fast.arrows.flows, plain.arrows.flows, arrows_bytes(&fast.arrows.grid));
    assert_int_equal(fast.outgrown, plain.outgrown);
    free(notes);
    head_free(&fast);
    head_free(&plain);
}

static void the_fast_loop_takes_the_plain_steps(void **state)
{
    (void)state;
    const struct {
        struct model model;
        double temperature;
    } cases[] = {
        {{.size = 1, .eps1 = -1.5, .tau = 2}, 4.5},
        {{.size = 4, .eps1 = 0, .tau = 2}, 3},
        {{.size = 3, .eps1 = 0, .tau = 2}, 1000},
        {{.size = 15, .eps1 = -1.5, .tau = 2}, 3},
        {{.size = 32, .eps1 = 0, .tau = 2}, 2.6},
        {{.size = 47, .eps1 = INFINITY, .tau = 2}, 3},
        {{.size = 70, .eps1 = -1, .tau = 2}, 2.2},
        {{.size = 99, .eps1 = 0, .tau = 2}, 2.25},
        {{.size = 20, .eps1 = 0.3, .tau = 2, .steps = STEPS_QUADRATIC}, 5},
        {{.size = 40, .eps1 = 0, .tau = 2, .corrals = true}, 2.2},
        {{.size = 30, .eps1 = 0, .tau = 2, .fugacity = 1.6}, 2.3},
        {{.size = 70, .eps1 = INFINITY, .tau = 2, .fugacity = 0.5, .lattice = LATTICE_HONEYCOMB}, 3.6},
        {{.size = 25, .eps1 = -1, .tau = 2, .fugacity = 1.5, .lattice = LATTICE_HONEYCOMB}, 4},
        {{.size = 12, .eps1 = 1, .tau = 2, .corrals = true, .lattice = LATTICE_HONEYCOMB}, 5},
        {{.size = 3, .eps1 = 0, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 3},
        {{.size = 16, .eps1 = -1, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.4},
        {{.size = 33, .eps1 = INFINITY, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.6},
        {{.size = 70, .eps1 = 0, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.25},
        {{.size = 9, .eps1 = 4, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true, .boundary = BOUNDARY_PERIODIC}, 3},
        {{.size = 12,
          .eps1 = 0,
          .tau = 2,
          .fugacity = 1.5,
          .lattice = LATTICE_HONEYCOMB,
          .boundary = BOUNDARY_PERIODIC},
         4},
    };
    for (size_t i = 0; i < LENGTH(cases); i++)
        for (enum simd simd = SIMD_PLAIN; simd <= simd_choose(); simd++)
            for (uint64_t seed = 0; seed < 2; seed++)
                assert_twins_agree(&cases[i].model, cases[i].temperature, simd, seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_fast_loop_takes_the_plain_steps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
