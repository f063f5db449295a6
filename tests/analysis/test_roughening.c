/* T_R from made-up windings. They follow the flow of Kosterlitz at every temperature, which the fit does not know. */
#include "analysis/made_up.h"
#include "analysis/published.h"
#include "model/winding.h"
#include "support/surfaces.h"

static const double T_R = 3.1;
static const int torus_sizes[] = {6, 8, 12, 16, 24, 32, 48, 64, 96};

struct rough_scan {
    struct model model;
    int size_count;
    double samples;
    double middle, reach; /* of the ladders, from T_R and either way. A reach of 0 is 4/L */
    double start;         /* u at T_R and L = 4 */
    double two_loop;      /* 1 for the true flow, 0 for its leading order */
    double cubic, bend;   /* the amplitudes of u^3 and L^-4, which the form lacks */
};

#define ROUGH_MODEL .tau = 2, .eps1 = 1, .corrals = true, .boundary = BOUNDARY_PERIODIC
static const struct rough_scan plain = {{ROUGH_MODEL}, .size_count = 9, .samples = 3e6, .start = 0.55, .two_loop = 1};

/* x is 8/g - 2, and y the strength of the lattice's pinning. They are equal on the critical line, which loops that
 * never touch do not leave. */
static void flow(const struct rough_scan *scan, double size, double temperature, double *x, double *y)
{
    enum { STEPS = 400 };
    const double step = log(size / 4) / STEPS, warmth = 3 * (temperature / T_R - 1);
    *x = scan->start + warmth;
    *y = model_loops_touch(&scan->model) ? scan->start * exp(-warmth) : *x;
    for (int i = 0; i<STEPS && * x> - 1; i++) {
        const double pace = step * (1 + scan->two_loop * *x / 2), fall = *y * *y * pace;
        *y -= *x * *y * pace;
        *x -= fall;
    }
}

static double true_coupling(const struct rough_scan *scan, int shell, double size, double temperature)
{
    double x, y;
    flow(scan, size, temperature, &x, &y);
    return 4 / (1 + x / 2) + (2 - shell) * y * y + scan->cubic * (1 - shell) * fabs(y * y * y) +
           (3 + shell) / (size * size) + scan->bend * pow(size, -4);
}

/* Each slice has a noise for each chance, and that of wind0 enters every g. */
static struct curves make_torus(const struct rough_scan *scan, int size, struct random *random)
{
    struct curves curves = {scan->model, 1, NODES, zeroed(1, sizeof(double)), zeroed(NODES, sizeof *curves.nodes),
                            0,           0};
    double noise[WINDING_SHELLS][DATASET_SLICES], mean[WINDING_SHELLS] = {0};
    for (int shell = 0; shell < WINDING_SHELLS; shell++)
        for (int slice = 0; slice < DATASET_SLICES; slice++) {
            noise[shell][slice] =
                gaussian(random) * sqrt(DATASET_SLICES / (scan->samples * fmin(1, 256.0 / size / size)));
            mean[shell] += noise[shell][slice] / DATASET_SLICES;
        }
    const double reach = scan->reach > 0 ? scan->reach : 4.0 / size, none = 0.25;
    for (struct reweighted *node = curves.nodes; node < curves.nodes + NODES; node++) {
        node->temperature = T_R + scan->middle + reach * (2.0 * (double)(node - curves.nodes - 1) / (NODES - 3) - 1);
        node->covered = true;
        node->value[OBS_WIND0] = none;
        for (int shell = 1; shell < WINDING_SHELLS; shell++) {
            const double g = true_coupling(scan, shell, size, node->temperature);
            const double at_1 = winding_coupling(&scan->model, shell, none, none);
            const double steepness = at_1 - winding_coupling(&scan->model, shell, M_E * none, none);
            const double chance = none * exp((at_1 - g) / steepness);
            const double off = mean[shell] / sqrt(chance) - mean[0] / sqrt(none);
            node->value[OBS_WIND0 + shell] = chance * exp(off);
            node->value[kt_observable(shell - 1)] = g - steepness * off;
            for (int slice = 0; slice < DATASET_SLICES; slice++) {
                const double own = noise[shell][slice] / sqrt(chance) - noise[0][slice] / sqrt(none);
                const double shift = jackknife_shift(0, (off - own) / (DATASET_SLICES - 1), 1.0 / DATASET_SLICES);
                node->shift[OBS_WIND0 + shell][slice] = chance * shift;
                node->shift[kt_observable(shell - 1)][slice] = -steepness * shift;
            }
        }
    }
    curves.model.size = size;
    curves.simulated[0] = T_R + scan->middle;
    curves.lowest = curves.nodes[1].temperature;
    curves.highest = curves.nodes[NODES - 2].temperature;
    return curves;
}

static struct model_analysis analyze_torus(struct rough_scan scan, double tc, uint64_t seed)
{
    struct random random = random_stream(seed, RANDOM_UPDATE, 0, 0);
    struct model_analysis model = {
        .model = scan.model, .options.tc = tc, .with[BOUNDARY_PERIODIC].sizes = scan.size_count};
    model.all_sizes = zeroed(LENGTH(torus_sizes), sizeof *model.all_sizes);
    for (int place = 0; place < scan.size_count; place++)
        model.all_sizes[place] = make_torus(&scan, torus_sizes[place], &random);
    assert_true(analysis_apply_methods(&model));
    assert_ptr_equal(model.method, &roughening_method);
    return model;
}

static const struct advice *advice_of(const struct model_analysis *model, enum action action)
{
    for (int i = 0; i < model->warnings.count; i++)
        if (model->warnings.advice[i].action == action) return &model->warnings.advice[i];
    return NULL;
}

/* Returns the root mean square of the misses, in statistical errors. */
static double check_coverage(struct rough_scan scan, int seeds, double largest_error)
{
    double squares = 0;
    for (int seed = 1; seed <= seeds; seed++) {
        struct model_analysis model = analyze_torus(scan, 0, (uint64_t)seed);
        const struct fit_result found = model.of[QUANTITY_TC];
        assert_near(found.value, T_R, 4 * found.error);
        assert_true(found.sys > 0 && found.error < largest_error * T_R);
        assert_int_equal(model.verdict, VERDICT_OK);
        squares += pow((found.value - T_R) / found.stat, 2);
        model_analysis_free(&model);
    }
    return sqrt(squares / seeds);
}

static void the_statistical_error_is_the_scatter_where_the_form_is_right(void **state)
{
    (void)state;
    assert_near(check_coverage(plain, 30, 0.005), 1, 0.4);
}

static void the_systematic_error_covers_what_the_form_lacks(void **state)
{
    (void)state;
    struct rough_scan scan = plain;
    scan.two_loop = 0;
    scan.samples = 3e8;
    assert_true(check_coverage(scan, 3, 0.005) > 4);
    scan.two_loop = 1;
    scan.cubic = 1;
    check_coverage(scan, 3, 0.005);
}

static void small_sizes_that_spoil_the_fit_are_left_out(void **state)
{
    (void)state;
    struct rough_scan scan = plain;
    scan.bend = 1000;
    struct model_analysis model = analyze_torus(scan, 0, 1);
    assert_true(model.kt.fit.first_size > torus_sizes[0]);
    assert_near(model.of[QUANTITY_TC].value, T_R, 3 * model.of[QUANTITY_TC].error);
    model_analysis_free(&model);
}

static void a_wide_ladder_leads_to_the_same_place(void **state)
{
    (void)state;
    struct rough_scan scan = plain;
    scan.reach = 0.6;
    scan.middle = 0.45;
    check_coverage(scan, 3, 0.005);
}

static void loops_that_never_touch_roughen_where_the_logarithm_sets_in(void **state)
{
    (void)state;
    struct rough_scan scan = plain;
    scan.model.lattice = LATTICE_HONEYCOMB;
    scan.model.eps1 = INFINITY;
    scan.start = 0;
    assert_near(check_coverage(scan, 30, 0.002), 1, 0.4);
}

static void a_ladder_that_misses_gives_no_number_and_says_which_way_to_go(void **state)
{
    (void)state;
    const double middles[] = {-0.8, -0.3, -0.1, -0.05, 0.07, 0.1, 0.2, 0.4, 0.8, 2};
    for (size_t i = 0; i < LENGTH(middles); i++) {
        struct rough_scan scan = plain;
        scan.reach = 0.03;
        scan.middle = middles[i];
        struct model_analysis model = analyze_torus(scan, 0, i);
        const struct advice *advice = advice_of(&model, middles[i] < 0 ? ACTION_WARMER_LADDER : ACTION_COLDER_LADDER);
        assert_true(isnan(model.of[QUANTITY_TC].value) && model.verdict == VERDICT_NO_RESULT && advice);
        assert_near(advice->value, T_R + middles[i] - copysign(scan.reach, middles[i]), 1e-9);
        model_analysis_free(&model);
    }
}

static void large_sizes_that_miss_are_named(void **state)
{
    (void)state;
    struct rough_scan scan = plain;
    scan.middle = 0.052;
    struct model_analysis model = analyze_torus(scan, 0, 1);
    const struct advice *advice = advice_of(&model, ACTION_ADD_TEMPERATURE);
    assert_true(advice && advice->size == 96 && model.kt.fit.last_size == 64);
    assert_near(advice->value, T_R, 3 * model.of[QUANTITY_TC].error);
    model_analysis_free(&model);
}

static void thin_data_give_no_number(void **state)
{
    (void)state;
    for (int seed = 0; seed < 6; seed++) {
        struct rough_scan scan = plain;
        if (seed)
            scan.samples = 300 * seed * seed;
        else
            scan.size_count = KT_FEWEST_SIZES - 1;
        struct model_analysis model = analyze_torus(scan, 0, (uint64_t)seed);
        assert_true(isnan(model.of[QUANTITY_TC].value) && model.verdict == VERDICT_NO_RESULT);
        assert_true(seed ? advice_of(&model, ACTION_LENGTHEN) || advice_of(&model, ACTION_WIDEN_OR_LENGTHEN)
                         : advice_of(&model, ACTION_MORE_SIZES) != NULL);
        model_analysis_free(&model);
    }
}

static void a_given_temperature_is_tested(void **state)
{
    (void)state;
    struct model_analysis right = analyze_torus(plain, T_R, 1), wrong = analyze_torus(plain, T_R - 0.04, 1);
    assert_true(right.tc_fixed && right.verdict == VERDICT_OK);
    assert_true(wrong.verdict == VERDICT_WEAK_FIT && advice_of(&wrong, ACTION_CHECK_TC));
    model_analysis_free(&right);
    model_analysis_free(&wrong);
}

static void a_frame_gives_no_temperature_and_advises_a_torus(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.model.corrals = true;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    assert_true(isnan(model.of[QUANTITY_TC].value) && advice_of(&model, ACTION_USE_TORUS));
    model_analysis_free(&model);
}

static void published_temperatures_scale_with_tau(void **state)
{
    (void)state;
    struct model model = {.tau = 2, .corrals = true, .boundary = BOUNDARY_PERIODIC};
    assert_near(published_temperature(&model).value, 2.48114, 1e-5);
    model = (struct model){.tau = 1, .eps1 = 2, .steps = STEPS_QUADRATIC, .corrals = true};
    assert_near(published_temperature(&model).value, 3.0062 / 2, 1e-4);
    assert_near(published_temperature(&model).error, 0.0009 / 2, 1e-5);
    model.eps1 = 4;
    assert_true(isnan(published_temperature(&model).value));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_statistical_error_is_the_scatter_where_the_form_is_right),
        cmocka_unit_test(the_systematic_error_covers_what_the_form_lacks),
        cmocka_unit_test(small_sizes_that_spoil_the_fit_are_left_out),
        cmocka_unit_test(a_wide_ladder_leads_to_the_same_place),
        cmocka_unit_test(loops_that_never_touch_roughen_where_the_logarithm_sets_in),
        cmocka_unit_test(a_ladder_that_misses_gives_no_number_and_says_which_way_to_go),
        cmocka_unit_test(large_sizes_that_miss_are_named),
        cmocka_unit_test(thin_data_give_no_number),
        cmocka_unit_test(a_given_temperature_is_tested),
        cmocka_unit_test(a_frame_gives_no_temperature_and_advises_a_torus),
        cmocka_unit_test(published_temperatures_scale_with_tau),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
