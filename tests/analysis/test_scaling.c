/* The whole chain, on made-up curves with known T_c and exponents, and with noise and slopes like those of real ones.
 */
#include <stdlib.h>
#include <string.h>

#include "analysis/coulomb.h"
#include "analysis/scaling.h"
#include "analysis/trial.h"
#include "support/gaussian.h"
#include "support/unit.h"

enum { NODES = 24 };
static const double TC = 2.2, G = 5.5;
static const int all_sizes[] = {19, 27, 39, 55, 79, 113, 159, 225, 319, 451, 639, 903};

struct scan {
    struct model model;
    int size_count;
    double offset; /* of the ladders' middle from T_c, in units of 1/L; they reach 2/L either way */
    double samples;
    double bend;  /* times L^-4: a correction to m that the forms lack */
    double rim;   /* times ln W / W: the frame's share of the specific heat */
    double stray; /* added to beta'/nu, which then belongs to another g */
};

static const struct scan usual = {.model = {.tau = 2, .eps1 = 1}, .size_count = 8, .samples = 5e4};

static double known(enum quantity quantity)
{
    return quantity <= QUANTITY_TC_POWER ? TC : coulomb_predict(quantity, G);
}

static double with_rim(double size, double x)
{
    return pow(size, -x) * (1 - 2.4 * pow(size + 0.5, x - 1) + 2.3 / (size + 0.5));
}

/* The observables, and the scatter of one sample of each. */
static void true_values(const struct scan *scan, double size, double temperature, double *y, double *scatter)
{
    const double t = (temperature - TC) * pow(size, known(QUANTITY_INV_NU)), width = size + 0.5;
    y[OBS_M] = 1.1 * with_rim(size, known(QUANTITY_BETA_NU)) * exp(-0.025 * t) * (1 + scan->bend * pow(size, -4));
    y[OBS_CHI0] = size * size * y[OBS_M] * y[OBS_M] / temperature;
    y[OBS_PHI] = 1.04 * with_rim(size, known(QUANTITY_BETAP_NU) + scan->stray) * exp(-0.012 * t);
    y[OBS_BINDER] = 2.0 / 3 - 0.007 * exp(0.3 * t) - 0.06 * pow(width, known(QUANTITY_BETA_NU) - 1);
    y[OBS_C] = (1.5 * pow(width, known(QUANTITY_ALPHA_NU)) - 1.4 + scan->rim * log(width) / width) * exp(0.05 * t);
    y[OBS_M_SLOPE] = 0.1 * pow(size, known(QUANTITY_INV_NU)) * exp(2 * log(width) / width + 0.2 * t);
    y[OBS_HBAR] = known(QUANTITY_B) * log(size) - 0.03 + 0.05 * (log(width) + 1) / width + 0.012 * t;
    y[OBS_H0] = known(QUANTITY_B) * log(size) + 0.05 / width + 0.025 * t;
    y[OBS_HSQ] = 0.1 * log(size) + 0.2 * log(width) / width;
    const double relative[OBS_COUNT] = {
        [OBS_M] = 0.07,    [OBS_CHI0] = 0.13,  [OBS_PHI] = 0.033, [OBS_BINDER] = 0.02, [OBS_C] = 1.4,
        [OBS_M_SLOPE] = 2, [OBS_HBAR] = -0.25, [OBS_H0] = -2,     [OBS_HSQ] = -0.3};
    for (int o = 0; o < OBS_COUNT; o++) scatter[o] = relative[o] * y[o];
}

/* Each slice has a noise that all observables share and one for each alone. */
static struct curves make_curves(const struct scan *scan, int size, struct random *random)
{
    struct curves curves = {scan->model, 1, NODES, calloc(1, sizeof(double)), calloc(NODES, sizeof *curves.nodes),
                            0,           0};
    double noise[OBS_COUNT][POOL_SLICES], mean[OBS_COUNT] = {0};
    assert_true(curves.simulated && curves.nodes);
    for (int slice = 0; slice < POOL_SLICES; slice++) {
        const double shared = gaussian(random);
        for (int o = 0; o < OBS_COUNT; o++) {
            const double own = o == OBS_M || o == OBS_CHI0 || o == OBS_PHI ? 0.1 : 0.65;
            noise[o][slice] =
                (sqrt(1 - own * own) * shared + own * gaussian(random)) * sqrt(POOL_SLICES / scan->samples);
            mean[o] += noise[o][slice] / POOL_SLICES;
        }
    }
    for (int i = 0; i < NODES; i++) {
        struct reweighted *node = &curves.nodes[i];
        double scatter[OBS_COUNT];
        node->temperature = TC + (scan->offset - 2 + 4.0 * (i - 1) / (NODES - 3)) / size;
        node->covered = true;
        true_values(scan, size, node->temperature, node->value, scatter);
        for (int o = 0; o < OBS_COUNT; o++) {
            node->value[o] += scatter[o] * mean[o];
            for (int slice = 0; slice < POOL_SLICES; slice++)
                node->shift[o][slice] =
                    jackknife_shift(0, scatter[o] * (mean[o] - noise[o][slice]) / (POOL_SLICES - 1), 1.0 / POOL_SLICES);
        }
    }
    curves.model.size = size;
    curves.simulated[0] = TC + scan->offset / size;
    curves.lowest = curves.nodes[1].temperature;
    curves.highest = curves.nodes[NODES - 2].temperature;
    return curves;
}

static struct model_analysis analyze(struct scan scan, struct analysis_options options, uint64_t seed)
{
    struct random random = random_stream(seed, RANDOM_UPDATE, 0, 0);
    struct model_analysis model = {.model = scan.model, .size_count = scan.size_count};
    model.sizes = calloc(LENGTH(all_sizes), sizeof *model.sizes);
    assert_non_null(model.sizes);
    for (int place = 0; place < scan.size_count; place++)
        model.sizes[place] = make_curves(&scan, all_sizes[place], &random);
    assert_true(scaling_analyze(&model, &options));
    return model;
}

static bool is_remarked(const struct model_analysis *model, const char *words)
{
    for (int i = 0; i < model->remarks.count; i++)
        if (strstr(model->remarks.texts[i], words)) return true;
    return false;
}

static void assert_honest_errors(struct scan scan)
{
    enum { SEEDS = 200, COUPLING = QUANTITY_COUNT, CROSSING, CHECKED };
    double sums[CHECKED] = {0}, squares[CHECKED] = {0}, crossings[SEEDS], crossing_error = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, seed);
        for (int i = 0; i <= COUPLING; i++) {
            const struct finding found = i == COUPLING ? model.coulomb.g : model.of[i];
            const double z = (found.value - (i == COUPLING ? G : known((enum quantity)i))) / found.stat;
            assert_true(found.error >= found.stat);
            assert_near(z * found.stat, 0, 5 * found.error);
            sums[i] += z / SEEDS;
            squares[i] += z * z / SEEDS;
        }
        const struct finding *g = model.coulomb.from;
        assert_true(model.coulomb.g_thermal.sys >= fmin(g[QUANTITY_ALPHA_NU].sys, g[QUANTITY_INV_NU].sys));
        assert_int_equal(model.crossings[2].small, 39);
        crossings[seed] = model.crossings[2].temperature.value;
        sums[CROSSING] += crossings[seed] / SEEDS;
        crossing_error += model.crossings[2].temperature.error / SEEDS;
        model_analysis_free(&model);
    }
    for (int seed = 0; seed < SEEDS; seed++)
        squares[CROSSING] += pow((crossings[seed] - sums[CROSSING]) / crossing_error, 2) / SEEDS;
    for (int i = 0; i < CHECKED; i++) {
        if (i != CROSSING) assert_near(sums[i], 0, 0.4);
        assert_near(sqrt(squares[i]), 1.025, 0.225);
    }
}

static void errors_through_the_whole_chain_are_honest(void **state)
{
    (void)state;
    assert_honest_errors(usual);
}

/* Here sizes are given up for a smaller error, and the specific heat has a correction. */
static void errors_stay_honest_over_a_long_span(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.size_count = LENGTH(all_sizes);
    scan.samples = 5e5;
    scan.rim = 1;
    assert_honest_errors(scan);
}

static void precise_data_take_tc_from_the_larger_sizes(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.size_count = LENGTH(all_sizes);
    for (int precise = 0; precise < 2; precise++) {
        scan.samples = precise ? 5e6 : 2e3;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        const struct fit *fit = &analysis_trial(&model, QUANTITY_TC, TRIAL_CHOSEN)->fit;
        assert_int_equal(fit->first > 1, precise);
        assert_true(model.of[QUANTITY_TC].sys < 2 * model.of[QUANTITY_TC].stat);
        model_analysis_free(&model);
    }
}

/* The last two variations must not drop sizes of their own accord, however they fit. */
static void variations_of_the_form_keep_the_chosen_sizes(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.samples = 1e7;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct trial *chosen = analysis_trial(&model, q, TRIAL_CHOSEN);
        const struct trial *after = analysis_trial(&model, q, TRIAL_PAPER);
        for (const struct trial *varied = after - 2; varied < after; varied++)
            assert_int_equal(varied->fit.first, chosen->fit.first);
    }
    model_analysis_free(&model);
}

static void sizes_that_spoil_a_fit_are_dropped(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.samples = 1e6;
    scan.bend = 3000;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    const struct trial *trial = analysis_trial(&model, QUANTITY_BETA_NU, TRIAL_CHOSEN);
    assert_true(trial->fit.first > 0 && trial->fit.q > 0.01);
    assert_true(analysis_trial(&model, QUANTITY_BETA_NU, TRIAL_PAPER)->fit.q < 1e-6);
    assert_near(model.of[QUANTITY_BETA_NU].value, known(QUANTITY_BETA_NU), 3 * model.of[QUANTITY_BETA_NU].error);
    model_analysis_free(&model);
}

static void the_smallest_size_can_spoil_a_fit_whose_q_is_good(void **state)
{
    (void)state;
    static struct tracked temperature, result;
    struct scan scan = usual;
    scan.size_count = LENGTH(all_sizes);
    scan.bend = 400;
    int verdicts[2] = {0};
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct model_analysis model = analyze(scan, (struct analysis_options){.tc = TC}, seed);
        const struct form form =
            form_choose((struct form_choice){.quantity = QUANTITY_BETA_NU, .size_count = scan.size_count});
        struct trial all, rest, chosen;
        tracked_set(&temperature, TC, model.size_count);
        assert_true(
            trial_run(&model, (struct trial_plan){QUANTITY_BETA_NU, form, &temperature, 0, false}, &all, &result));
        assert_true(
            trial_run(&model, (struct trial_plan){QUANTITY_BETA_NU, form, &temperature, 20, false}, &rest, &result));
        assert_true(
            trial_run(&model, (struct trial_plan){QUANTITY_BETA_NU, form, &temperature, 0, true}, &chosen, &result));
        model_analysis_free(&model);
        if (all.fit.q < POOR_Q) continue;
        const bool spoilt = all.fit.chi2 - rest.fit.chi2 > 6.635;
        assert_int_equal(chosen.fit.first > 0, spoilt);
        verdicts[spoilt]++;
    }
    assert_true(verdicts[false] > 0 && verdicts[true] > 0);
}

static void the_papers_form_is_biased_and_its_error_says_so(void **state)
{
    (void)state;
    struct model_analysis model = analyze(usual, (struct analysis_options){.tc = TC, .paper_forms = true}, 1);
    const struct finding found = model.of[QUANTITY_BETA_NU];
    assert_true(model.tc_fixed && model.of[QUANTITY_TC].value == TC && model.of[QUANTITY_TC].error == 0);
    assert_true(known(QUANTITY_BETA_NU) - found.value > 3 * found.stat);
    assert_near(found.value, known(QUANTITY_BETA_NU), 3 * found.error);
    model_analysis_free(&model);
}

static void a_ladder_that_misses_gives_advice_and_no_numbers(void **state)
{
    (void)state;
    static const struct {
        double offset;
        const char *advice;
    } cases[] = {{-3, "reaches above"}, {4, "reaches below"}, {2.1, "ladder.around"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        struct scan scan = usual;
        scan.offset = cases[i].offset;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        assert_true(is_remarked(&model, cases[i].advice));
        for (int q = 0; q < QUANTITY_COUNT; q++) assert_true(isnan(model.of[q].value));
        assert_true(isnan(model.coulomb.g.value));
        model_analysis_free(&model);
    }
}

static void exponents_of_different_couplings_are_remarked_on(void **state)
{
    (void)state;
    for (int apart = 0; apart < 2; apart++) {
        struct scan scan = usual;
        scan.size_count = LENGTH(all_sizes);
        scan.samples = 1e6;
        scan.stray = apart ? 0.005 : 0;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        assert_int_equal(is_remarked(&model, "no single Coulomb gas"), apart);
        model_analysis_free(&model);
    }
}

static void few_sizes_give_what_they_can(void **state)
{
    (void)state;
    for (int count = 0; count <= 6; count++) {
        struct scan scan = usual;
        scan.size_count = count;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        assert_int_equal(model.crossing_count, count ? count - 1 : 0);
        assert_int_equal(is_remarked(&model, "too few sizes"), count < 3);
        assert_int_equal(isnan(model.of[QUANTITY_TC].value) != 0, count < 3);
        if (count == 3) assert_true(is_remarked(&model, "nothing tests them"));
        if (count >= 3)
            assert_near(model.of[QUANTITY_BETA_NU].value, known(QUANTITY_BETA_NU),
                        4 * model.of[QUANTITY_BETA_NU].error);
        model_analysis_free(&model);
    }
}

static void other_variants_get_only_the_formulas_that_hold_for_them(void **state)
{
    (void)state;
    struct scan corrals = usual, substrate = usual, quadratic = usual, scaled = usual;
    corrals.model.corrals = true;
    substrate.model.substrate = 0.1;
    quadratic.model.steps = STEPS_QUADRATIC;
    scaled.model.tau = 1;
    const struct scan scans[] = {corrals, substrate, quadratic, scaled};
    for (int i = 0; i < (int)LENGTH(scans); i++) {
        struct model_analysis model = analyze(scans[i], (struct analysis_options){0}, 1);
        assert_int_equal(model.roughness_count, i == 0);
        assert_int_equal(!isnan(model.of[QUANTITY_TC].value), i >= 1);
        assert_int_equal(!isnan(model.coulomb.g.value), i >= 2);
        assert_int_equal(!isnan(model.coulomb.g_paper.value), i >= 2);
        assert_int_equal(model.coulomb.g_conj == coulomb_conjectured_coupling(2), i == 3);
        if (i == 0) {
            const struct estimate slope = model.roughness->fit.parameters[FIT_LEADING];
            assert_near(slope.value, 0.1, 4 * slope.error);
        }
        model_analysis_free(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_through_the_whole_chain_are_honest),
                                       cmocka_unit_test(errors_stay_honest_over_a_long_span),
                                       cmocka_unit_test(precise_data_take_tc_from_the_larger_sizes),
                                       cmocka_unit_test(variations_of_the_form_keep_the_chosen_sizes),
                                       cmocka_unit_test(sizes_that_spoil_a_fit_are_dropped),
                                       cmocka_unit_test(the_smallest_size_can_spoil_a_fit_whose_q_is_good),
                                       cmocka_unit_test(the_papers_form_is_biased_and_its_error_says_so),
                                       cmocka_unit_test(a_ladder_that_misses_gives_advice_and_no_numbers),
                                       cmocka_unit_test(exponents_of_different_couplings_are_remarked_on),
                                       cmocka_unit_test(few_sizes_give_what_they_can),
                                       cmocka_unit_test(other_variants_get_only_the_formulas_that_hold_for_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
