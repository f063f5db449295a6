#include "base/random.h"
#include "stats/record.h"
#include "support/unit.h"

static const struct model model = {.size = 100, .tau = 2};

static void assert_mean_in_bin(const struct axis *axis, int bin, double count, double sum)
{
    if (count > 0) assert_near(sum / count, axis->origin + (axis->first + bin + 0.5) * axis->width, axis->width / 2);
}

static void merging_loses_no_sample_and_misplaces_none(void **state)
{
    (void)state;
    enum { ROUNDS = 1000, BLOCK_ROUNDS = 8, BLOCKS = ROUNDS / BLOCK_ROUNDS };
    static struct record record;
    struct random random = random_stream(2, RANDOM_UPDATE, 0, 0);
    double energies[BLOCKS] = {0}, fourths[BLOCKS] = {0};
    record_init(&record, &model);
    for (int round = 0; round < ROUNDS; round++) {
        const double energy = 500 + 3 * round * (random_uniform(&random) - 0.7);
        const struct sample sample = {.energy = energy, .m = 1 - 2e-3 * round * random_uniform(&random)};
        record_add(&record, &sample);
        record_end_round(&record);
        energies[round / BLOCK_ROUNDS] += energy;
        fourths[round / BLOCK_ROUNDS] += pow(sample.m, 4);
    }
    assert_int_equal(record_blocks(&record), BLOCKS);
    for (int block = 0; block < BLOCKS; block++) {
        double count = 0, energy = 0, fourth = 0;
        for (int bin = 0; bin < RECORD_BINS; bin++) {
            const double *by_energy = record.energy[block][bin], *by_m = record.m[block][bin];
            assert_mean_in_bin(&record.energy_axis, bin, by_energy[SUM_COUNT], by_energy[SUM_E]);
            assert_mean_in_bin(&record.m_axis, bin, by_m[M_SUM_COUNT], by_m[M_SUM_M]);
            count += by_energy[SUM_COUNT];
            energy += by_energy[SUM_E];
            fourth += by_m[M_SUM_M4];
        }
        assert_near(count, BLOCK_ROUNDS, 0);
        assert_near(energy, energies[block], 1e-9);
        assert_near(fourth, fourths[block], 1e-12);
    }
}

static void a_narrow_range_far_from_zero_keeps_fine_bins(void **state)
{
    (void)state;
    static struct record record;
    record_init(&record, &model);
    for (int i = 0; i < 100; i++) record_add(&record, &(struct sample){.energy = 1e7 + i, .m = 0.5});
    assert_near(record.energy_axis.width, 2, 0);
}

/* The copies' ranges lie far apart and grow at different rates, so that axes of all widths meet. */
static void pooled_blocks_keep_every_sample_in_its_group_and_stretch(void **state)
{
    (void)state;
    enum { COPIES = 37, GROUPS = 16, ROUNDS = 24, STRETCH = 4, BLOCKS = ROUNDS / STRETCH * GROUPS };
    static struct record record;
    static struct block blocks[COPIES];
    struct random random = random_stream(3, RANDOM_UPDATE, 0, 0);
    double energies[BLOCKS] = {0}, samples[BLOCKS] = {0};
    record_init(&record, &model);
    record.copies = COPIES;
    for (int copy = 0; copy < COPIES; copy++) block_init(&blocks[copy], &model);
    for (int round = 0; round < ROUNDS; round++) {
        for (int copy = 0; copy < COPIES; copy++)
            for (int i = 0; i < 3; i++) {
                const double energy =
                    40 * (copy % 5) + round * (copy % 7) * (copy % 7) * (random_uniform(&random) - 0.7);
                block_add(&blocks[copy], &(struct sample){.energy = energy, .m = cos(energy)});
                energies[round / STRETCH * GROUPS + copy % GROUPS] += energy;
                samples[round / STRETCH * GROUPS + copy % GROUPS] += 1;
            }
        for (int copy = GROUPS; copy < COPIES; copy++) block_merge(&blocks[copy % GROUPS], &blocks[copy]);
        for (int group = 0; group < GROUPS; group++) record_add_block(&record, group, &blocks[group]);
        for (int copy = 0; copy < COPIES; copy++) block_clear(&blocks[copy]);
        record_end_round(&record);
    }
    assert_int_equal(record_blocks(&record), BLOCKS);
    for (int block = 0; block < BLOCKS; block++) {
        double count = 0, energy = 0;
        for (int bin = 0; bin < RECORD_BINS; bin++) {
            const double *by_energy = record.energy[block][bin], *by_m = record.m[block][bin];
            assert_mean_in_bin(&record.energy_axis, bin, by_energy[SUM_COUNT], by_energy[SUM_E]);
            assert_mean_in_bin(&record.m_axis, bin, by_m[M_SUM_COUNT], by_m[M_SUM_M]);
            count += by_m[M_SUM_COUNT];
            energy += by_energy[SUM_E];
        }
        assert_near(count, samples[block], 0);
        assert_near(energy, energies[block], 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(merging_loses_no_sample_and_misplaces_none),
        cmocka_unit_test(pooled_blocks_keep_every_sample_in_its_group_and_stretch),
        cmocka_unit_test(a_narrow_range_far_from_zero_keeps_fine_bins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
