#include "model/phases.h"
#include "support/unit.h"

static const struct phase_signs bare = {.phi = 0.999, .m = 0.998, .m2 = 0.9961, .hbar = 0.001, .samples = 1e5};
static const struct phase_signs covered = {
    .phi = 0.03, .m = -0.94, .m2 = 0.884, .hbar = 0.97, .hbar_error = 1e-4, .hsq = 0.97, .samples = 1e5};

static struct model model_of(int size, double substrate)
{
    return (struct model){.size = size, .eps1 = 0, .tau = 2, .substrate = substrate};
}

static void only_the_losing_phase_is_doubted(void **state)
{
    (void)state;
    const struct {
        double size, substrate, temperature;
        bool is_covered;
    } cases[] = {{15, -0.8, 0.9, true},  {5, -0.8, 0.9, false},   {800, -0.02, 1.5, true}, {30, -0.1, 1.5, false},
                 {70, -0.1, 1.5, true},  {15, -0.8, 1e-9, true},  {9, -0.8, 1e-9, false},  {800, -5, 0.5, true},
                 {800, -1e-9, 1, false}, {20000, -0.001, 1, true}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const struct model model = model_of((int)cases[i].size, cases[i].substrate);
        assert_int_equal(phase_is_covered(&model, cases[i].temperature), cases[i].is_covered);
        assert_int_equal(phase_may_be_missed(&model, cases[i].temperature, bare), cases[i].is_covered);
        if (cases[i].size * -cases[i].substrate > 2.9) /* or no layer could last */
            assert_int_equal(phase_may_be_missed(&model, cases[i].temperature, covered), !cases[i].is_covered);
    }
}

static void at_coexistence_one_phase_is_not_enough(void **state)
{
    (void)state;
    const struct model model = model_of(54, -0.1);
    struct phase_signs signs[] = {bare, covered};
    for (size_t i = 0; i < LENGTH(signs); i++) {
        signs[i].moves_layers = true;
        assert_true(phase_may_be_missed(&model, 1.5, signs[i]));
        assert_false(phases_mix_freely(&model, 1.5, signs[i]));
        assert_true(phases_mix_freely(&model, 2.2, signs[i]));
    }
    assert_false(phase_may_be_missed(&model, 1.5, (struct phase_signs){.phi = 0.6, .m = 0.2, .m2 = 0.7}));
}

static void layer_moves_are_trusted_where_they_pass(void **state)
{
    (void)state;
    const struct model model = model_of(10, -0.76);
    struct phase_signs signs = bare;
    assert_true(phase_may_be_missed(&model, 0.7, signs));
    signs.moves_layers = true;
    assert_false(phase_may_be_missed(&model, 0.7, signs));
}

static void nothing_is_doubted_without_a_barrier(void **state)
{
    (void)state;
    for (int size = 1; size < 1000; size *= 3)
        for (int step = 0; step < 12; step++) {
            const double substrate = ldexp(-0.01, step);
            const struct model wetting = model_of(size, substrate), plain = model_of(size, 0);
            assert_false(phase_may_be_missed(&wetting, 2.27, bare) || phase_may_be_missed(&wetting, 1000, covered));
            assert_false(phase_may_be_missed(&plain, -substrate, bare));
        }
}

static void corrals_add_a_mirror_image_and_higher_layers(void **state)
{
    (void)state;
    struct model model = {.size = 30, .eps1 = 0, .tau = 2, .substrate = -1, .corrals = true};
    struct phase_signs mirrored = covered;
    mirrored.hbar = 0.002;
    mirrored.hbar_error = 0.003;
    assert_true(phase_may_be_missed(&model, 1.5, covered));
    assert_false(phase_may_be_missed(&model, 1.5, mirrored));
    model.size = 4000;
    assert_true(phase_may_be_missed(&model, 1.5, mirrored));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_losing_phase_is_doubted),
        cmocka_unit_test(at_coexistence_one_phase_is_not_enough),
        cmocka_unit_test(layer_moves_are_trusted_where_they_pass),
        cmocka_unit_test(nothing_is_doubted_without_a_barrier),
        cmocka_unit_test(corrals_add_a_mirror_image_and_higher_layers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
