#include "model/family.h"
#include "stats/estimates.h"
#include "support/gaussian.h"
#include "support/unit.h"

static const struct model model = {.size = 10, .tau = 2};
static struct record record;

/* A Gaussian chain x with unit variance and correlation memory^t; E = 100 + 5 x and m = 1/2 + x/10. */
struct chain {
    int rounds;
    double memory;
    int most_per_round; /* a round has 1 to this many samples, ... */
    double idle;        /* ... or, with this probability, none */
    double start;       /* added to x, and fading over a hundredth of the run */
};

static struct estimates run_chain(struct chain chain, uint64_t seed)
{
    struct random random = random_stream(seed, RANDOM_UPDATE, 0, 0);
    double x = gaussian(&random);
    record_init(&record, &model);
    for (int round = 0; round < chain.rounds; round++) {
        const int samples = random_uniform(&random) < chain.idle ? 0 : 1 + random_below(&random, chain.most_per_round);
        for (int i = 0; i < samples; i++) {
            x = chain.memory * x + sqrt(1 - chain.memory * chain.memory) * gaussian(&random);
            const double y = x + chain.start * exp(-100.0 * round / chain.rounds);
            record_add(&record, &(struct sample){.energy = 100 + 5 * y, .m = 0.5 + y / 10, .phi = 1, .m_bulk = 1});
        }
        record_end_round(&record);
    }
    return record_estimates(&record, &model, 2);
}

static void errors_are_honest_for_uneven_and_empty_blocks(void **state)
{
    (void)state;
    enum { SEEDS = 200 };
    const struct chain chain = {.rounds = 131, .memory = 0.3, .most_per_round = 40, .idle = 0.6};
    const double m2 = 0.26, m4 = 0.0625 + 6 * 0.25 * 0.01 + 3e-4;
    const struct {
        enum observable observable;
        double exact;
    } cases[] = {{OBS_E, 1},       {OBS_C, 25.0 / 400}, {OBS_M, 0.5},
                 {OBS_CHI, 0.5},   {OBS_CHI0, 50 * m2}, {OBS_BINDER, 1 - m4 / (3 * m2 * m2)},
                 {OBS_M_SLOPE, -1}};
    double squares[LENGTH(cases)] = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        const struct estimates estimates = run_chain(chain, seed);
        for (size_t i = 0; i < LENGTH(cases); i++) {
            const struct estimate estimate = estimates.of[cases[i].observable];
            squares[i] += pow((estimate.value - cases[i].exact) / estimate.error, 2);
        }
    }
    for (size_t i = 0; i < LENGTH(cases); i++) assert_near(sqrt(squares[i] / SEEDS), 1.025, 0.2);
}

static void the_autocorrelation_time_is_that_of_the_chain(void **state)
{
    (void)state;
    enum { SEEDS = 20 };
    double tau = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        const struct estimates estimates = run_chain((struct chain){30000, 0.8, 1, 0, 0}, seed);
        assert_int_equal(estimates.verdict, VERDICT_OK);
        assert_near(estimates.tauint_m, estimates.tauint_e, 1e-6);
        tau += estimates.tauint_e / SEEDS;
    }
    assert_near(tau, (1 + 0.8) / (1 - 0.8) / 2, 0.5);
}

static void weak_data_are_called_so(void **state)
{
    (void)state;
    assert_int_equal(run_chain((struct chain){10, 0, 1, 1, 0}, 1).verdict, VERDICT_NO_SAMPLES);
    assert_int_equal(run_chain((struct chain){50, 0, 1, 0, 0}, 1).verdict, VERDICT_FEW_SAMPLES);
    assert_int_equal(run_chain((struct chain){30000, 0.99, 1, 0, 0}, 1).verdict, VERDICT_SHORT_BLOCKS);
    assert_int_equal(run_chain((struct chain){30000, 0.5, 1, 0, -3}, 1).verdict, VERDICT_DRIFT);
}

static enum verdict judge_frozen(int rounds, int rounds_at_zero)
{
    record_init(&record, &model);
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < 100; i++)
            record_add(&record, &(struct sample){.energy = round < rounds_at_zero ? 0 : 8, .m = 1});
        record_end_round(&record);
    }
    return record_estimates(&record, &model, 2).verdict;
}

static void a_constant_energy_hides_no_verdict(void **state)
{
    (void)state;
    assert_int_equal(judge_frozen(1000, 0), VERDICT_OK);
    assert_int_equal(judge_frozen(4, 0), VERDICT_FEW_SAMPLES);
    assert_int_equal(judge_frozen(1000, 1), VERDICT_DRIFT);
}

/* Only the centre's height has a memory. With `apart`, the odd copies have it higher for good. */
static enum verdict judge_centre(int copies, double memory, double apart)
{
    static struct block block;
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    double slow[RECORD_MOST_GROUPS] = {0};
    record_init(&record, &model);
    record.copies = copies;
    block_init(&block, &model);
    for (int round = 0; round < 100; round++) {
        for (int copy = 0; copy < copies; copy++) {
            block_clear(&block);
            for (int i = 0; i < 100; i++) {
                const double x = gaussian(&random);
                slow[copy] = memory * slow[copy] + sqrt(1 - memory * memory) * gaussian(&random);
                block_add(&block, &(struct sample){
                                      .energy = 100 + 5 * x, .m = 0.5 + x / 10, .h0 = slow[copy] + copy % 2 * apart});
            }
            record_add_block(&record, copy, &block);
        }
        record_end_round(&record);
    }
    return record_estimates(&record, &model, 2).verdict;
}

static void every_observable_counts_for_slowness_and_agreement(void **state)
{
    (void)state;
    assert_int_equal(judge_centre(1, 0, 0), VERDICT_OK);
    assert_int_equal(judge_centre(1, 0.998, 0), VERDICT_SHORT_BLOCKS);
    assert_int_equal(judge_centre(4, 0, 0), VERDICT_OK);
    assert_int_equal(judge_centre(4, 0, 0.2), VERDICT_DISAGREE);
}

/* With 3 events expected, the jackknife alone gives 0(0) in one run of 20. */
static void errors_cover_a_count_of_rare_events(void **state)
{
    (void)state;
    enum { SAMPLES = 2000, SEEDS = 100 };
    const double means[] = {3, 6, 12};
    for (size_t i = 0; i < LENGTH(means); i++)
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            struct random random = random_stream(seed, RANDOM_UPDATE, i, 0);
            record_init(&record, &model);
            for (int round = 0; round < SAMPLES; round++) {
                const double x = gaussian(&random), h0 = random_uniform(&random) < means[i] / SAMPLES;
                record_add(&record, &(struct sample){.energy = 100 + 5 * x, .m = 0.5 + x / 10, .h0 = h0});
                record_end_round(&record);
            }
            const struct estimate h0 = record_estimates(&record, &model, 2).of[OBS_H0];
            assert_near(h0.value, means[i] / SAMPLES, 5 * h0.error);
            assert_true(h0.error < 8.0 / SAMPLES);
        }
}

static void what_cannot_be_estimated_is_nan(void **state)
{
    (void)state;
    const struct estimates none = run_chain((struct chain){10, 0, 1, 1, 0}, 1);
    const struct estimates one_block = run_chain((struct chain){1, 0, 1000, 0, 0}, 1);
    assert_true(isnan(one_block.independent));
    for (int o = 0; o < OBS_COUNT; o++) {
        assert_true(isnan(none.of[o].value) && isnan(none.of[o].error));
        assert_true(isfinite(one_block.of[o].value) || OBSERVABLES[o].traits & HAS_WINDINGS);
        assert_true(isnan(one_block.of[o].error));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_are_honest_for_uneven_and_empty_blocks),
                                       cmocka_unit_test(the_autocorrelation_time_is_that_of_the_chain),
                                       cmocka_unit_test(weak_data_are_called_so),
                                       cmocka_unit_test(every_observable_counts_for_slowness_and_agreement),
                                       cmocka_unit_test(errors_cover_a_count_of_rare_events),
                                       cmocka_unit_test(a_constant_energy_hides_no_verdict),
                                       cmocka_unit_test(what_cannot_be_estimated_is_nan)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
