/* Every update against a sum over all surfaces, for the observables and the values of tau that the tables lack. */
#include "stats/estimates.h"
#include "support/surfaces.h"
#include "update/kernel.h"

static const double temperature = 2.4;

/* Heights from `lowest` to `highest` leave out far less of any mean than the samplers can resolve. */
struct enumerable {
    struct model model;
    int lowest, highest;
};

static void enumerate(const struct enumerable *range, double exact[OBS_COUNT])
{
    const int size = range->model.size, sites = size * size;
    int16_t heights[9];
    double total = 0;
    for (int site = 0; site < sites; site++) heights[site] = (int16_t)range->lowest;
    for (int site = 0; site < sites;) {
        if (range->model.corrals || !has_corral(&range->model, heights)) {
            const struct sample s = sample_by_definition(&range->model, heights);
            const double weight = exp(-s.energy / temperature) *
                                  (range->model.corrals ? 1 : pow(model_fugacity(&range->model), s.loops * sites));
            const double values[OBS_COUNT] = {[OBS_E] = s.energy / sites, [OBS_M] = s.m,           [OBS_M2] = s.m * s.m,
                                              [OBS_PHI] = s.phi,          [OBS_HBAR] = s.hbar,     [OBS_H0] = s.h0,
                                              [OBS_ORDER2] = s.order2,    [OBS_ORDER3] = s.order3, [OBS_HSQ] = s.hsq};
            total += weight;
            for (int i = 0; i < OBS_COUNT && weight > 0; i++) exact[i] += weight * values[i];
        }
        for (site = 0; site < sites && ++heights[site] > range->highest; site++) heights[site] = (int16_t)range->lowest;
    }
    for (int i = 0; i < OBS_COUNT; i++) exact[i] /= total;
}

static void add_to_record(void *record, const struct sample *sample)
{
    record_add(record, sample);
}

static struct estimates simulate(const struct model *model, enum update update)
{
    enum { WARMUP = 10, ROUNDS = 1024 };
    const double sweeps[] = {[UPDATE_DIRECTED] = 1200,
                             [UPDATE_WORM] = 4000,
                             [UPDATE_WOLFF] = 500,
                             [UPDATE_LOCAL] = 1500,
                             [UPDATE_SUBSTRATE] = 400};
    static struct record record;
    struct sampler *sampler;
    struct error error;
    assert_true(sampler_create(&sampler, model, update, temperature, &error));
    record_init(&record, model);
    for (uint64_t round = 0; round < WARMUP + ROUNDS; round++) {
        struct random random = random_stream(9, RANDOM_UPDATE, update, round);
        const struct sample_sink sink = {round < WARMUP ? NULL : add_to_record, &record};
        assert_true(sampler_advance(sampler, sweeps[update] / model->size, &random, sink, &error));
        if (round < WARMUP) (void)sampler_retune(sampler);
        if (round >= WARMUP) record_end_round(&record);
    }
    sampler_destroy(sampler);
    return record_estimates(&record, model, temperature);
}

static void every_update_meets_the_enumeration(void **state)
{
    (void)state;
    const struct enumerable ranges[] = {
        {{.size = 2, .eps1 = -0.4, .tau = 1.3}, 0, 16},
        {{.size = 3, .eps1 = INFINITY, .tau = 1.2}, 0, 2},
        {{.size = 3, .eps1 = INFINITY, .tau = 1.2, .substrate = -0.6}, 0, 2},
        {{.size = 2, .eps1 = 0.4, .tau = 0.8, .steps = STEPS_QUADRATIC}, 0, 10},
        {{.size = 3, .eps1 = 6, .tau = 1, .substrate = -1, .steps = STEPS_QUADRATIC}, 0, 3},
        {{.size = 2, .eps1 = 2, .tau = 1, .steps = STEPS_QUADRATIC, .corrals = true}, -6, 6},
        {{.size = 2, .eps1 = 0.5, .tau = 1.5, .substrate = 0.7, .corrals = true}, -8, 8},
        {{.size = 3, .eps1 = INFINITY, .tau = 1.2, .fugacity = 3}, 0, 2},
        {{.size = 2, .eps1 = -0.4, .tau = 1.3, .fugacity = 0.4}, 0, 12},
        {{.size = 2, .eps1 = 0.3, .tau = 0.5, .steps = STEPS_QUADRATIC, .fugacity = 1.6, .lattice = LATTICE_HONEYCOMB},
         0,
         10},
        {{.size = 3, .eps1 = INFINITY, .tau = 0.8, .substrate = -0.6, .fugacity = 0.5, .lattice = LATTICE_HONEYCOMB},
         0,
         2},
        {{.size = 3,
          .eps1 = 4,
          .tau = 0.7,
          .substrate = 0.4,
          .steps = STEPS_QUADRATIC,
          .fugacity = 2,
          .lattice = LATTICE_HONEYCOMB},
         0,
         3},
        {{.size = 2, .eps1 = 0.5, .tau = 0.9, .substrate = -0.7, .corrals = true, .lattice = LATTICE_HONEYCOMB}, -8, 8},
    };
    const enum observable compared[] = {OBS_E,  OBS_M,      OBS_M2,     OBS_PHI, OBS_HBAR,
                                        OBS_H0, OBS_ORDER2, OBS_ORDER3, OBS_HSQ};
    for (size_t i = 0; i < LENGTH(ranges); i++) {
        double exact[OBS_COUNT] = {0};
        enumerate(&ranges[i], exact);
        for (enum update update = UPDATE_DIRECTED, chosen; update < UPDATE_COUNT; update++) {
            struct error error;
            if (!update_choose(&ranges[i].model, update, &chosen, &error)) continue;
            const struct estimates found = simulate(&ranges[i].model, update);
            assert_true(found.of[OBS_ORDER3].error < 0.003);
            for (size_t k = 0; k < LENGTH(compared); k++)
                assert_near(found.of[compared[k]].value, exact[compared[k]], 5 * found.of[compared[k]].error);
        }
    }
}

/* Scaled so that the bare and the covered phase have like weights, with a barrier between them that only layer moves
 * cross. */
static void layer_moves_give_two_phases_their_weights(void **state)
{
    (void)state;
    const struct enumerable ranges[] = {
        {{.size = 3, .eps1 = INFINITY, .tau = 24, .substrate = -32.2}, 0, 2},
        {{.size = 3, .eps1 = -21.5, .tau = 24, .substrate = -31.8}, 0, 3},
        {{.size = 2, .eps1 = -30, .tau = 32, .substrate = -64, .corrals = true}, -6, 6},
        {{.size = 2, .eps1 = 1, .tau = 32, .substrate = -63.5, .steps = STEPS_QUADRATIC, .corrals = true}, -3, 3},
    };
    for (size_t i = 0; i < LENGTH(ranges); i++) {
        double exact[OBS_COUNT] = {0};
        enumerate(&ranges[i], exact);
        assert_true(exact[OBS_PHI] > 0.1 && exact[OBS_PHI] < 0.9);
        const struct estimates found = simulate(&ranges[i].model, UPDATE_SUBSTRATE);
        const enum observable compared[] = {OBS_M, OBS_PHI, OBS_HBAR, OBS_HSQ};
        assert_true(found.of[OBS_PHI].error < 0.003);
        for (size_t k = 0; k < LENGTH(compared); k++)
            assert_near(found.of[compared[k]].value, exact[compared[k]], 5 * found.of[compared[k]].error);
    }
}

/* Only the warmer of two samplers has it, and they swap every few steps. */
static void the_weight_on_distance_leaves_closed_surfaces_alone(void **state)
{
    (void)state;
    enum { ROUNDS = 1500000 };
    const struct enumerable range = {{.size = 3, .eps1 = INFINITY, .tau = 0.6}, 0, 2};
    static struct record records[2];
    struct sampler *samplers[2];
    struct error error;
    double exact[OBS_COUNT] = {0};
    enumerate(&range, exact);
    for (int i = 0; i < 2; i++) {
        assert_true(sampler_create(&samplers[i], &range.model, UPDATE_DIRECTED, i ? temperature : 0.9, &error));
        samplers[i]->counts[COUNT_DISTANCE_BIAS] = i;
        record_init(&records[i], &range.model);
    }
    struct random random = random_stream(9, RANDOM_SWAP, 0, 0);
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < 2; i++) {
            assert_true(
                sampler_advance(samplers[i], 0.5, &random, (struct sample_sink){add_to_record, &records[i]}, &error));
            record_end_round(&records[i]);
        }
        const struct swap_offer plain = sampler_offer(samplers[0]), biased = sampler_offer(samplers[1]);
        if (random_uniform(&random) < exp(swap_log_odds(&plain, &biased))) sampler_exchange(samplers[0], samplers[1]);
    }
    const struct estimate e = record_estimates(&records[1], &range.model, temperature).of[OBS_E];
    assert_true(e.error < 0.002 * e.value);
    assert_near(e.value, exact[OBS_E], 5 * e.error);
    for (int i = 0; i < 2; i++) sampler_destroy(samplers[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_update_meets_the_enumeration),
                                       cmocka_unit_test(the_weight_on_distance_leaves_closed_surfaces_alone),
                                       cmocka_unit_test(layer_moves_give_two_phases_their_weights)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
