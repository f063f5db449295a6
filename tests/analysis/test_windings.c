/* The methods for a torus and for both boundaries, on made-up data whose corrections go on to all orders. */
#include "analysis/made_up.h"
#include "report/figure/plots.h"

enum { SEEDS = 40, SHELLS = 4 };

static const int torus_sizes[] = {4, 5, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128};

/* Independent samples at L = 8, with equal work for all larger sizes. */
static const double SHORT_RUNS = 2e5, LONG_RUNS = 3e7;

struct tori {
    int size_count, frame_count;
    double samples;
    double offset;        /* of the ladders' middle from T_c, in units of 1/L; they reach 0.6/L either way */
    double omega_shift;   /* from the formula */
    double stray_wind;    /* added to the g of the windings */
    double stray_thermal; /* added to 1/nu */
    int rare_shells;      /* so many outer ones are hardly ever seen */
    bool apart;           /* the honeycomb's loops, which cannot touch */
};

static const struct tori long_runs = {.size_count = LENGTH(torus_sizes), .samples = LONG_RUNS, .offset = 0.02};

static double true_omega(const struct tori *tori)
{
    return tori->apart ? 2 : coulomb_omega(G) + tori->omega_shift;
}

/* The corrections are as large as those of the paper's model. `t` is the scaled distance from T_c. */
static void torus_values(const struct tori *tori, double size, double t, double *y, double *scatter)
{
    static const double shells[SHELLS][3] = {{0.85, 0, 0.4}, {3.9, 2, 0}, {6.2, 0.6, -0.5}, {7.4, 1.3, 0}};
    const double u = pow(size, -true_omega(tori)), lattice = pow(size, -2), slow = u / (1 + u);
    for (int k = 0; k < SHELLS; k++) {
        y[OBS_G_WIND1 + k] = G + tori->stray_wind - shells[k][0] * u / (1 + shells[k][1] * u) - shells[k][2] * lattice -
                             (2 - 0.3 * k) * (1 - slow) * t * (1 + 0.1 * t);
        scatter[OBS_G_WIND1 + k] = k ? 8 : 11;
        y[OBS_WIND1 + k] = k < SHELLS - tori->rare_shells ? 0.1 : 1e-9;
        scatter[OBS_WIND1 + k] = 0.3;
    }
    y[OBS_M] = pow(size, -known(QUANTITY_BETA_NU)) * exp(-0.1 * slow - 0.3 * lattice - 0.12 * t);
    y[OBS_CHI0] = 0.5 * pow(size, known(QUANTITY_GAMMA_NU)) * exp(-0.1 * slow - 0.2 * lattice - 0.17 * t);
    y[OBS_BINDER] = 0.62 + 0.01 * slow + 0.05 * lattice - 0.04 * t;
    y[OBS_PHI] = pow(size, -known(QUANTITY_BETAP_NU)) * exp(-0.05 * slow - 0.1 * lattice - 0.05 * t);
    y[OBS_HBAR] = known(QUANTITY_B) * log(size) + 0.05 * slow + 0.1 * lattice + 0.05 * t;
    y[OBS_C] = (2 * pow(size, known(QUANTITY_ALPHA_NU)) * (1 - 0.2 * slow) - 1.5) * exp(0.05 * t);
    scatter[OBS_M] = -0.5 * y[OBS_M];
    scatter[OBS_CHI0] = -0.6 * y[OBS_CHI0];
    scatter[OBS_BINDER] = -0.16;
    scatter[OBS_PHI] = -0.22 * y[OBS_PHI];
    scatter[OBS_HBAR] = 0.2;
    scatter[OBS_C] = 2 * y[OBS_C];
}

/* The noise of each slice has a part that all observables share, and one that grows with the distance from the ladder.
 */
static struct curves make_torus(const struct tori *tori, struct model model, struct random *random)
{
    struct curves curves = {model, 1, NODES, calloc(1, sizeof(double)), calloc(NODES, sizeof *curves.nodes), 0, 0};
    const double size = model.size, unit = sqrt(DATASET_SLICES / tori->samples) * fmax(size / 8, 1);
    const double stretch = pow(size, known(QUANTITY_INV_NU) + tori->stray_thermal);
    double level[DATASET_SLICES][OBS_COUNT], tilt[DATASET_SLICES][OBS_COUNT];
    assert_true(curves.simulated && curves.nodes);
    curves.simulated[0] = TC + tori->offset / size;
    for (int slice = 0; slice < DATASET_SLICES; slice++) {
        const double shared = gaussian(random);
        for (int o = 0; o < OBS_COUNT; o++) {
            const double own = o >= OBS_G_WIND1 || o == OBS_C ? 0.85 : 0.3;
            level[slice][o] = unit * (own * gaussian(random) - sqrt(1 - own * own) * shared);
            tilt[slice][o] = unit * 0.7 * gaussian(random);
        }
    }
    for (int i = 0; i < NODES; i++) {
        struct reweighted *node = &curves.nodes[i];
        const double away = -0.6 + 1.2 * (i - 1) / (NODES - 3);
        double scatter[OBS_COUNT] = {0};
        node->temperature = curves.simulated[0] + away / size;
        node->covered = true;
        torus_values(tori, size, (node->temperature - TC) * stretch, node->value, scatter);
        for (int o = 0; o < OBS_COUNT; o++) {
            double mean = 0;
            for (int slice = 0; slice < DATASET_SLICES; slice++)
                mean += (level[slice][o] + away * tilt[slice][o]) / DATASET_SLICES;
            node->value[o] += scatter[o] * mean;
            for (int slice = 0; slice < DATASET_SLICES; slice++)
                node->shift[o][slice] = jackknife_shift(
                    0, scatter[o] * (mean - level[slice][o] - away * tilt[slice][o]) / (DATASET_SLICES - 1),
                    1.0 / DATASET_SLICES);
        }
    }
    curves.lowest = curves.nodes[1].temperature;
    curves.highest = curves.nodes[NODES - 2].temperature;
    return curves;
}

static struct model_analysis analyze_tori(struct tori tori, struct analysis_options options, uint64_t seed)
{
    struct scan frame = {.model = usual.model, .has_bulk = true, .samples = tori.samples / 10};
    if (tori.apart) frame.model = (struct model){.tau = 2, .eps1 = INFINITY, .lattice = LATTICE_HONEYCOMB};
    frame.decay = true_omega(&tori);
    frame.foreign = tori.apart ? 0 : 0.2 * pow(19, -frame.decay);
    struct random random = random_stream(seed, RANDOM_UPDATE, 0, 0);
    struct model_analysis model = {.model = frame.model, .options = options};
    model.with[BOUNDARY_FRAME].sizes = tori.frame_count;
    model.with[BOUNDARY_PERIODIC].sizes = tori.size_count;
    struct curves *size = model.all_sizes = calloc(LENGTH(bulk_sizes) + LENGTH(torus_sizes), sizeof *size);
    assert_non_null(size);
    for (int i = 0; i < tori.frame_count; i++) *size++ = make_curves(&frame, bulk_sizes[i], &random);
    struct model torus = frame.model;
    torus.boundary = BOUNDARY_PERIODIC;
    for (int i = 0; i < tori.size_count; i++) {
        torus.size = torus_sizes[i];
        *size++ = make_torus(&tori, torus, &random);
    }
    assert_true(analysis_apply_methods(&model));
    return model;
}

static struct tori with_frame(struct tori tori)
{
    tori.frame_count = LENGTH(bulk_sizes);
    return tori;
}

static void assert_within_errors(struct fit_result found, double value)
{
    assert_true(fabs(found.value - value) <= 3 * found.error);
}

/* About their mean, which a systematic error may move. */
static double scatter_in_errors(const struct estimate *x, int count)
{
    double weights = 0, sum = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        weights += pow(x[i].error, -2);
        sum += x[i].value * pow(x[i].error, -2);
        squares += pow(x[i].value / x[i].error, 2);
    }
    return sqrt((squares - sum * sum / weights) / (count - 1));
}

/* The statistical errors must also be those that the seeds scatter by. An omega that is not fitted covers nothing, but
 * is no false claim either. */
static void assert_errors_cover(struct tori tori, enum omega_source source)
{
    enum { TC_FOUND, G_WIND, G_FOUND, INV_NU, OMEGA, RESULTS };
    const double truth[RESULTS] = {TC, G, G, known(QUANTITY_INV_NU), true_omega(&tori)};
    int count[RESULTS] = {0}, within_one[RESULTS] = {0}, beyond_three[RESULTS] = {0};
    struct estimate misses[RESULTS][SEEDS];
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, seed);
        const struct fit_result found[RESULTS] = {model.of[QUANTITY_TC], model.g_wind, model.coulomb.g,
                                                  model.of[QUANTITY_INV_NU], model.omega};
        assert_ptr_equal(model.method, tori.frame_count ? &both_method : &torus_method);
        if (source != OMEGA_FIT) assert_int_equal(model.omega_source, source);
        for (int i = 0; i < (model.omega_source == OMEGA_FIT ? RESULTS : OMEGA); i++) {
            const double miss = found[i].value - truth[i];
            misses[i][count[i]++] = (struct estimate){miss, found[i].stat};
            within_one[i] += fabs(miss) <= found[i].error;
            beyond_three[i] += !(fabs(miss) <= 3 * found[i].error);
        }
        model_analysis_free(&model);
    }
    for (int i = 0; i < (source == OMEGA_FIT ? RESULTS : OMEGA); i++) {
        assert_true(within_one[i] >= 18 && beyond_three[i] <= 2);
        assert_near(scatter_in_errors(misses[i], count[i]), 1.1, 0.5);
    }
}

static void errors_on_a_torus_cover_in_short_and_long_runs(void **state)
{
    (void)state;
    struct tori tori = long_runs;
    assert_errors_cover(tori, OMEGA_FORMULA);
    tori.samples = SHORT_RUNS;
    tori.size_count = 9;
    assert_errors_cover(tori, OMEGA_FORMULA);
    tori.apart = true;
    assert_errors_cover(tori, OMEGA_LATTICE);
}

static void both_boundaries_find_an_omega_that_is_not_the_formulas(void **state)
{
    (void)state;
    struct tori tori = with_frame(long_runs);
    tori.omega_shift = -0.07;
    assert_errors_cover(tori, OMEGA_FIT);
}

static void the_formula_serves_where_the_data_cannot_fix_omega(void **state)
{
    (void)state;
    struct tori tori = with_frame(long_runs);
    tori.samples = SHORT_RUNS / 10;
    tori.size_count = 8;
    struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, 1);
    assert_ptr_equal(model.method, &both_method);
    assert_int_equal(model.omega_source, OMEGA_FORMULA);
    assert_true(isnan(model.omega.error) && fabs(model.omega.value - coulomb_omega(G)) < 0.1);
    assert_within_errors(model.g_joint, G);
    model_analysis_free(&model);
}

static void the_options_fix_tc_and_omega(void **state)
{
    (void)state;
    struct model_analysis model =
        analyze_tori(with_frame(long_runs), (struct analysis_options){.tc = TC, .omega = 0.7}, 1);
    assert_true(model.of[QUANTITY_TC].value == TC && model.of[QUANTITY_TC].error == 0);
    assert_true(model.omega_source == OMEGA_OPTION && model.omega.value == 0.7);
    assert_within_errors(model.g_joint, G);
    assert_within_errors(model.of[QUANTITY_TC_POWER], TC);
    model_analysis_free(&model);
}

static void sound_data_give_every_exponent_and_no_warning(void **state)
{
    (void)state;
    for (int both = 0; both <= 1; both++) {
        struct model_analysis model =
            analyze_tori(both ? with_frame(long_runs) : long_runs, (struct analysis_options){0}, 1);
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
            if (both || q != QUANTITY_B_H0) assert_within_errors(model.of[q], known(q));
        assert_int_equal(model.warnings.count, 0);
        assert_int_equal(model.verdict, VERDICT_OK);
        assert_true(model.coulomb.g.value == (both ? model.g_joint : model.coulomb.g_magnetic).value);
        model_analysis_free(&model);
    }
}

static void windings_of_another_g_are_not_fitted_with_the_exponents(void **state)
{
    (void)state;
    struct tori tori = with_frame(long_runs);
    tori.stray_wind = -0.5;
    struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, 1);
    assert_true(is_warned_of(&model, "disagree: g from the magnetic exponents and g_wind"));
    assert_int_equal(model.verdict, VERDICT_WEAK_FIT);
    assert_true(isnan(model.g_joint.value) && model.omega_source == OMEGA_FORMULA);
    assert_within_errors(model.coulomb.g, G);
    assert_within_errors(model.g_wind, G - 0.5);
    model_analysis_free(&model);
}

static void a_thermal_exponent_of_another_g_is_a_warning_and_a_verdict(void **state)
{
    (void)state;
    struct tori tori = with_frame(long_runs);
    tori.stray_thermal = -0.2;
    struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, 1);
    assert_true(is_warned_of(&model, "disagree: g_thermal and"));
    assert_int_equal(model.verdict, VERDICT_WEAK_FIT);
    model_analysis_free(&model);
}

static void shells_that_are_too_rare_are_left_out(void **state)
{
    (void)state;
    struct tori tori = long_runs;
    for (tori.rare_shells = 1; tori.rare_shells < SHELLS; tori.rare_shells++) {
        struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, 1);
        assert_within_errors(model.g_wind, G);
        for (int i = 0; i < model.scaling_fit_count; i++)
            assert_true((int)model.scaling_fits[i].observable <= OBS_G_WIND4 - tori.rare_shells);
        model_analysis_free(&model);
    }
}

static void assert_no_result(struct tori tori, enum action action)
{
    struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, 1);
    assert_true(isnan(model.of[QUANTITY_TC].value) && isnan(model.g_wind.value) && isnan(model.coulomb.n.value));
    assert_true(isnan(model.omega.value));
    assert_int_equal(model.verdict, VERDICT_NO_RESULT);
    assert_int_equal(model.warnings.advice[0].action, action);
    model_analysis_free(&model);
}

static void few_sizes_and_ladders_that_miss_give_nothing_but_advice(void **state)
{
    (void)state;
    struct tori tori = long_runs;
    tori.size_count = 5;
    assert_no_result(tori, ACTION_MORE_SIZES);
    tori = long_runs;
    tori.offset = 0.9;
    assert_no_result(tori, ACTION_COLDER_LADDER);
    tori.offset = -0.9;
    assert_no_result(tori, ACTION_WARMER_LADDER);
    tori = long_runs;
    tori.stray_wind = -2.5;
    tori.stray_thermal = -known(QUANTITY_INV_NU);
    assert_no_result(tori, ACTION_COLDER_LADDER);
}

/* As in the rough phase, where g changes smoothly with T. */
static void windings_whose_slope_does_not_grow_show_no_critical_point(void **state)
{
    (void)state;
    struct tori tori = long_runs;
    tori.stray_thermal = -known(QUANTITY_INV_NU);
    struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, 1);
    assert_true(isnan(model.of[QUANTITY_TC].value) && isnan(model.g_wind.value));
    assert_int_equal(model.verdict, VERDICT_NO_RESULT);
    model_analysis_free(&model);
}

static void a_boundary_with_too_few_sizes_leaves_the_answer_to_the_other(void **state)
{
    (void)state;
    struct tori tori = with_frame(long_runs);
    tori.size_count = 0;
    struct model_analysis alone = analyze_tori(tori, (struct analysis_options){0}, 1);
    tori.size_count = 4;
    struct model_analysis model = analyze_tori(tori, (struct analysis_options){0}, 1);
    assert_true(model.method == &bulk_method && model.boundaries == IN_FRAME);
    assert_true(model.coulomb.g.value == alone.coulomb.g.value && model.coulomb.g.error == alone.coulomb.g.error);
    assert_true(is_warned_of(&model, "the runs on a torus give no T_c"));
    model_analysis_free(&alone);
    model_analysis_free(&model);

    tori = long_runs;
    tori.frame_count = 4;
    model = analyze_tori(tori, (struct analysis_options){0}, 1);
    assert_true(model.method == &torus_method && model.boundaries == ON_TORUS);
    assert_within_errors(model.g_wind, G);
    assert_true(is_warned_of(&model, "the frame is not fitted with the torus"));
    model_analysis_free(&model);
}

/* Whether the figure's data have a row that ends with this value and error. */
static bool is_drawn(const struct gallery *gallery, const char *name, double value, double error)
{
    const struct figure *figure = gallery->first;
    while (figure && strcmp(figure->name, name) != 0) figure = figure->next;
    char end[64];
    (void)snprintf(end, sizeof end, "\t%.10g\t%.10g\n", value, error);
    return figure && fflush(figure->data.stream) == 0 && strstr(figure->data.text, end);
}

static void the_figures_of_all_models_show_their_windings_and_each_fitted_omega(void **state)
{
    (void)state;
    struct model_analysis models[] = {analyze_tori(with_frame(long_runs), (struct analysis_options){0}, 1),
                                      analyze_tori(long_runs, (struct analysis_options){0}, 2)};
    const struct analysis analysis = {.model_count = LENGTH(models), .models = models};
    struct gallery gallery = {0};
    plot_omega(&gallery, &(struct analysis){.model_count = 1, .models = &models[1]});
    assert_null(gallery.first);
    plot_omega(&gallery, &analysis);
    plot_couplings(&gallery, &analysis);
    plot_drifts(&gallery, &analysis);
    assert_true(is_drawn(&gallery, "omega", models[0].omega.value, models[0].omega.error));
    for (struct model_analysis *model = models; model < models + LENGTH(models); model++) {
        const struct fit *shell = &analysis_shell_fit(model, 0)->fit;
        const struct estimate largest = shell->points[shell->point_count - 1].y;
        assert_near(largest.value, G - 0.85 * pow(128, -coulomb_omega(G)), 5 * largest.error);
        assert_true(is_drawn(&gallery, "drift_g_wind1", largest.value, largest.error));
        assert_true(is_drawn(&gallery, "drift_g_wind1", model->coulomb.g.value, model->coulomb.g.error));
        assert_true(is_drawn(&gallery, "couplings", model->g_wind.value, model->g_wind.error));
        model_analysis_free(model);
    }
    gallery_free(&gallery);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_on_a_torus_cover_in_short_and_long_runs),
        cmocka_unit_test(both_boundaries_find_an_omega_that_is_not_the_formulas),
        cmocka_unit_test(the_formula_serves_where_the_data_cannot_fix_omega),
        cmocka_unit_test(the_options_fix_tc_and_omega),
        cmocka_unit_test(sound_data_give_every_exponent_and_no_warning),
        cmocka_unit_test(windings_of_another_g_are_not_fitted_with_the_exponents),
        cmocka_unit_test(a_thermal_exponent_of_another_g_is_a_warning_and_a_verdict),
        cmocka_unit_test(shells_that_are_too_rare_are_left_out),
        cmocka_unit_test(few_sizes_and_ladders_that_miss_give_nothing_but_advice),
        cmocka_unit_test(windings_whose_slope_does_not_grow_show_no_critical_point),
        cmocka_unit_test(a_boundary_with_too_few_sizes_leaves_the_answer_to_the_other),
        cmocka_unit_test(the_figures_of_all_models_show_their_windings_and_each_fitted_omega),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
