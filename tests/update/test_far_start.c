#include "support/surfaces.h"
#include "update/sampler.h"

static void keep(void *last, const struct sample *sample)
{
    *(struct sample *)last = *sample;
}

static struct sampler *started_far(const struct model *model, enum update update, double temperature)
{
    struct sampler *sampler;
    struct error error;
    struct random random = random_stream(3, RANDOM_UPDATE, 0, 0);
    assert_true(sampler_create(&sampler, model, update, temperature, &error));
    assert_true(sampler_start_far(sampler, &random, &error));
    return sampler;
}

/* The last sample of so many sweeps. Destroys the sampler. */
static struct sample after(struct sampler *sampler, double sweeps)
{
    struct error error;
    struct sample last = {.phi = NAN};
    struct random random = random_stream(3, RANDOM_UPDATE, 0, 1);
    assert_true(sampler_advance(sampler, sweeps, &random, (struct sample_sink){keep, &last}, &error));
    sampler_destroy(sampler);
    return last;
}

static void check_start(const struct model *model, enum update update, double temperature)
{
    const size_t size = (size_t)model->size;
    struct snapshot snapshot = {zeroed(size, size + 1), zeroed(size, size + 1), zeroed(size * size, 2), {0}, {0}, {0}};
    struct error error;
    struct sampler *sampler = started_far(model, update, temperature);
    assert_true(sampler_save(sampler, &snapshot, &error));
    const struct sample start = sample_by_definition(model, snapshot.heights);
    assert_true(model->corrals || !has_corral(model, snapshot.heights));
    assert_near(sampler_offer(sampler).energy, start.energy, 1e-6);
    assert_true(start.phi < (model->substrate < 0 ? 0.9 : 0.76));
    assert_true(after(sampler, 150).phi > 0.97);
    free(snapshot.east);
    free(snapshot.north);
    free(snapshot.heights);
}

static void it_is_a_state_far_from_flat_and_melts_where_flat_is_right(void **state)
{
    (void)state;
    const struct model models[] = {
        {.size = 1, .eps1 = 0, .tau = 2},
        {.size = 4, .eps1 = INFINITY, .tau = 2, .substrate = -0.5},
        {.size = 48, .eps1 = INFINITY, .tau = 2},
        {.size = 31, .eps1 = -1.5, .tau = 2},
        {.size = 31, .eps1 = 4, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true},
        {.size = 31, .eps1 = 0, .tau = 2, .substrate = 1},
        {.size = 31, .eps1 = 0, .tau = 2, .substrate = -0.08},
        {.size = 31, .eps1 = INFINITY, .tau = 2, .fugacity = 1.5, .lattice = LATTICE_HONEYCOMB},
        {.size = 31, .eps1 = INFINITY, .tau = 2, .corrals = true, .lattice = LATTICE_HONEYCOMB},
        {.size = 31, .eps1 = 0, .tau = 2, .fugacity = 0.5},
    };
    const double temperatures[] = {0.01, 1.2};
    struct error error;
    for (size_t i = 0; i < LENGTH(models); i++)
        for (enum update update = UPDATE_DIRECTED, chosen; update < UPDATE_COUNT; update++)
            for (size_t k = 0; k < LENGTH(temperatures) && update_choose(&models[i], update, &chosen, &error); k++)
                check_start(&models[i], update, temperatures[k]);
}

/* Loading a surface checks it. The size decides where the mounds meet the seams. */
static void it_is_a_valid_surface_on_every_torus(void **state)
{
    (void)state;
    for (int size = 3; size < 43; size++)
        for (int kind = 0; kind < 8; kind++) {
            const struct model model = {.size = size,
                                        .tau = 2,
                                        .boundary = BOUNDARY_PERIODIC,
                                        .eps1 = kind & 1 ? INFINITY : 0,
                                        .corrals = kind & 2,
                                        .lattice = kind & 4 ? LATTICE_HONEYCOMB : LATTICE_SQUARE};
            sampler_destroy(started_far(&model, UPDATE_DIRECTED, 3));
        }
}

static void melting_takes_no_longer_on_a_large_lattice(void **state)
{
    (void)state;
    const struct model model = {.size = 800, .eps1 = 0, .tau = 2};
    assert_true(after(started_far(&model, UPDATE_LOCAL, 1.2), 100).phi > 0.99);
}

static void it_exposes_a_flat_run_that_is_stuck(void **state)
{
    (void)state;
    const struct model model = {.size = 15, .eps1 = INFINITY, .tau = 2, .substrate = -0.8};
    struct sampler *flat;
    struct error error;
    assert_true(sampler_create(&flat, &model, UPDATE_LOCAL, 0.9, &error));
    assert_true(after(flat, 200).phi > 0.9);
    assert_true(after(started_far(&model, UPDATE_LOCAL, 0.9), 200).phi < 0.2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_a_state_far_from_flat_and_melts_where_flat_is_right),
        cmocka_unit_test(it_is_a_valid_surface_on_every_torus),
        cmocka_unit_test(melting_takes_no_longer_on_a_large_lattice),
        cmocka_unit_test(it_exposes_a_flat_run_that_is_stuck),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
