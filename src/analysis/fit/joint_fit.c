#include "analysis/fit/joint_fit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>

#include "analysis/coulomb.h"
#include "analysis/fit/equations.h"
#include "analysis/fit/scaling_fit.h"
#include "model/grid.h"

/* The exponents of the corrections besides 1 / W, and what the variations make of them. */
struct corrections {
    double omega; /* 0: it follows from beta/nu */
    double omega_variation;
    double further, other_further;
};

/* Where loops touch, the further term stands for all of second order: W^-2 omega, W^-(1 + omega) and W^-2. */
static const struct corrections TOUCHING = {.omega_variation = -0.1, .further = 1.5, .other_further = 2};

/* Where they cannot, the frame alone corrects: by powers of 1 / W, and by W^(x - 3) from the rim of the window. */
static const struct corrections APART = {.omega = 2, .further = 3, .other_further = 2.5};

/* The further term is part of the fit if beta/nu is still this precise with it. In poorer data it would mostly add
 * noise to the values, so there it is only a variation. The error includes it either way. */
static const double PRECISE_BETA_NU = 0.005;

struct joint_plan {
    struct corrections corrections;
    bool power_alone;   /* Tc_power is fitted alone, as a check on all the others together */
    double temperature; /* of the points */
    int smallest;       /* smaller sizes are left out */
    double shift;       /* W - L */
    double omega;
    double further; /* 0 leaves that term out */
};

struct joint_fit {
    struct joint_plan plan;
    bool free_temperature;                  /* dT is the last parameter */
    int count, size_count, parameter_count; /* of the observables, the sizes in the fit, and all parameters */
    enum quantity quantities[QUANTITY_COUNT];
    int first_parameter[QUANTITY_COUNT + 1];
    int places[FIT_MAX_POINTS]; /* of those sizes in the model */
    double parameters[MOST_PARAMETERS], variances[MOST_PARAMETERS], move_error, chi2, dof, q;
};

static int size_at(const struct model_analysis *model, const struct joint_fit *joint, int i)
{
    return model->sizes[joint->places[i]].model.size;
}

static struct ansatz ansatz_for(enum quantity quantity, const struct joint_plan *plan)
{
    const enum law law = QUANTITIES[quantity].law;
    return (struct ansatz){.law = law == LAW_POWER ? LAW_POWER_EXP : law,
                           .corrections = FRAME_TERMS | (plan->further > 0 ? CORRECTION_FURTHER : 0),
                           .omega = plan->omega,
                           .shift = plan->shift,
                           .law_is_shifted = true,
                           .further = plan->further};
}

static void lay_out(const struct model_analysis *model, struct joint_plan plan, struct joint_fit *joint)
{
    *joint = (struct joint_fit){.plan = plan, .free_temperature = plan.power_alone || !model->tc_fixed};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (QUANTITIES[q].bulk == NO_BULK || (q == QUANTITY_TC_POWER) != plan.power_alone) continue;
        double terms[FIT_MAX_PARAMETERS];
        joint->parameter_count += ansatz_linear_terms(ansatz_for(q, &plan), 1, terms);
        joint->quantities[joint->count++] = q;
        joint->first_parameter[joint->count] = joint->parameter_count;
    }
    joint->parameter_count += joint->free_temperature;
    for (int place = 0; place < model->size_count; place++)
        if (model->sizes[place].model.size >= plan.smallest && curves_cover(&model->sizes[place], plan.temperature))
            joint->places[joint->size_count++] = place;
}

/* One size's equations, a row for each observable: the factor of each parameter, y, and the jackknife shifts of y. */
static bool write_equations(const struct joint_fit *joint, const struct curves *size, gsl_matrix *rows)
{
    for (int i = 0; i < joint->count; i++) {
        const struct ansatz ansatz = ansatz_for(joint->quantities[i], &joint->plan);
        const struct curve_point y = curves_point(size, QUANTITIES[joint->quantities[i]].bulk, joint->plan.temperature);
        const bool power = ansatz.law == LAW_POWER_EXP;
        const double scale = power ? 1 / y.estimate.value : 1;
        double *row = gsl_matrix_ptr(rows, (size_t)i, 0), *value = row + joint->parameter_count;
        ansatz_linear_terms(ansatz, size->model.size, row + joint->first_parameter[i]);
        if (joint->free_temperature) value[-1] = -scale * y.slope;
        *value = power ? log(y.estimate.value) : y.estimate.value;
        for (int slice = 0; slice < DATASET_SLICES; slice++) value[1 + slice] = scale * y.shift[slice];
        if (!isfinite(*value + y.slope) || !isnormal(y.estimate.error)) return false;
    }
    return true;
}

static int result_parameter(const struct joint_fit *joint, int i)
{
    return quantity_is_temperature(joint->quantities[i]) ? joint->parameter_count - 1
                                                         : joint->first_parameter[i] + FIT_LEADING;
}

static void pass_on_shifts(struct joint_fit *joint, const gsl_matrix *equations, const struct least_squares *solution,
                           struct resampled_fits *fits, enum variation variation)
{
    const size_t count = (size_t)joint->count;
    for (int size = 0; size < joint->size_count; size++) {
        gsl_matrix_const_view own =
            gsl_matrix_const_submatrix(equations, (size_t)size * count, 0, count, equations->size2);
        for (int slice = 0; slice < DATASET_SLICES; slice++) {
            double move[MOST_PARAMETERS];
            joint->dof += equations_respond(&own.matrix, joint->parameter_count + 1 + slice, solution, move);
            for (int j = 0; j < joint->parameter_count; j++) joint->variances[j] += move[j] * move[j];
            for (int i = 0; i < joint->count; i++)
                fits->of[joint->quantities[i]][variation].shift[joint->places[size]][slice] =
                    QUANTITIES[joint->quantities[i]].sign * move[result_parameter(joint, i)];
        }
    }
}

/* One linear fit. Its results go to that variation in `fits`, and are NaN if it fails. */
static bool solve(const struct model_analysis *model, struct joint_plan plan, struct joint_fit *joint,
                  struct resampled_fits *fits, enum variation variation)
{
    lay_out(model, plan, joint);
    for (int i = 0; i < joint->count; i++)
        resampled_set(&fits->of[joint->quantities[i]][variation], NAN, model->size_count);
    const size_t count = (size_t)joint->count, n = (size_t)joint->parameter_count, width = n + 1 + DATASET_SLICES;
    const size_t rows = count * (size_t)joint->size_count;
    gsl_matrix *equations = rows >= n ? gsl_matrix_calloc(rows, width) : NULL;
    bool ok = equations != NULL;
    for (int size = 0; ok && size < joint->size_count; size++) {
        gsl_matrix_view own = gsl_matrix_submatrix(equations, (size_t)size * count, 0, count, width);
        ok = write_equations(joint, &model->sizes[joint->places[size]], &own.matrix) &&
             equations_decorrelate(&own.matrix, joint->parameter_count);
    }
    struct least_squares solution = {.count = joint->parameter_count};
    ok = ok && equations_solve(equations, &solution);
    if (ok) pass_on_shifts(joint, equations, &solution, fits, variation);
    gsl_matrix_free(equations);
    if (!ok) return false;
    for (size_t j = 0; j < n; j++) joint->parameters[j] = solution.parameters[j];
    joint->chi2 = solution.chi2;
    joint->move_error = sqrt(solution.inverse[n * n - 1]);
    joint->q = joint->dof > 0.5 ? gsl_cdf_chisq_Q(joint->chi2, joint->dof) : NAN;
    for (int i = 0; i < joint->count; i++) {
        const enum quantity q = joint->quantities[i];
        const double found = QUANTITIES[q].sign * joint->parameters[result_parameter(joint, i)];
        fits->of[q][variation].value =
            quantity_is_temperature(q) ? plan.temperature + (joint->free_temperature ? found : 0) : found;
    }
    if (!joint->free_temperature) resampled_set(&fits->of[QUANTITY_TC][variation], plan.temperature, model->size_count);
    return true;
}

static double omega_for(const struct corrections *corrections, double beta_nu)
{
    return corrections->omega > 0 ? corrections->omega : coulomb_omega(coulomb_bounded_coupling(beta_nu));
}

/* Fits again at the T_c and with the omega that the last fit gave, until these stay. */
static bool converge(const struct model_analysis *model, struct joint_plan plan, struct joint_fit *joint,
                     struct resampled_fits *fits)
{
    struct tc_search search = tc_search_begin(model, plan.temperature);
    while (solve(model, plan, joint, fits, VARIATION_NONE)) {
        const double omega = omega_for(&plan.corrections, fits->of[QUANTITY_BETA_NU][VARIATION_NONE].value);
        const double move = fits->of[QUANTITY_TC][VARIATION_NONE].value - plan.temperature;
        if (fabs(move) < 1e-2 * joint->move_error && fabs(omega - plan.omega) < 0.005) return true;
        if (!tc_search_step(&search, (struct estimate){move, joint->move_error}, &plan.temperature))
            return search.close_enough;
        plan.omega = omega;
    }
    return false;
}

static int fewest_sizes(const struct joint_plan *plan)
{
    return JOINT_FEWEST_SIZES + (plan->further > 0);
}

static bool can_spare_a_size(const struct model_analysis *model, const struct joint_fit *joint)
{
    return joint->size_count > fewest_sizes(&joint->plan) &&
           2 * size_at(model, joint, joint->size_count - 1) >= JOINT_LEAST_SPAN * size_at(model, joint, 1);
}

/* Leaves out the smallest size for as long as Q is poor, or that size adds too much to chi^2. */
static bool choose_sizes(const struct model_analysis *model, struct joint_plan plan, struct joint_fit *chosen,
                         struct resampled_fits *fits)
{
    if (!converge(model, plan, chosen, fits)) return false;
    for (struct joint_fit next; can_spare_a_size(model, chosen); *chosen = next) {
        plan = chosen->plan;
        plan.smallest = size_at(model, chosen, 1);
        if (!converge(model, plan, &next, fits)) break;
        const double chance = gsl_cdf_chisq_Q(fmax(chosen->chi2 - next.chi2, 0), fmax(chosen->dof - next.dof, 1));
        if (chosen->q >= POOR_Q && chance >= POOR_Q) break;
    }
    return true;
}

/* Chooses the sizes without the further term, and then again with it if the data are precise enough. */
static bool choose_fit(const struct model_analysis *model, struct corrections corrections, double temperature,
                       struct joint_fit *chosen, struct resampled_fits *fits)
{
    const struct grid grid = grid_of(&model->sizes->model);
    struct joint_plan plan = {.corrections = corrections,
                              .temperature = temperature,
                              .smallest = JOINT_SMALLEST_SIZE,
                              .shift = grid.side - grid.size,
                              .omega = omega_for(&corrections, 0.1)};
    if (!choose_sizes(model, plan, chosen, fits)) return false;
    plan.temperature = chosen->plan.temperature;
    plan.omega = chosen->plan.omega;
    plan.further = corrections.further;
    struct joint_fit fuller;
    if (solve(model, plan, &fuller, fits, VARIATION_NONE) && fuller.size_count >= fewest_sizes(&plan) &&
        resampled_estimate(fits->of[QUANTITY_BETA_NU]).error < PRECISE_BETA_NU &&
        choose_sizes(model, plan, &fuller, fits))
        *chosen = fuller;
    return true;
}

/* Variations stay at the chosen fit's temperature: they differ from it by a few errors, over which all is linear. */
static struct joint_plan varied(const struct model_analysis *model, const struct joint_fit *chosen,
                                enum variation variation)
{
    struct joint_plan plan = chosen->plan;
    if (variation == VARIATION_LEADING) plan.omega += plan.corrections.omega_variation;
    if (variation == VARIATION_NEXT_ORDER)
        plan.further = plan.further > 0 ? plan.corrections.other_further : plan.corrections.further;
    for (int i = 1; variation == VARIATION_SIZES && chosen->size_count - i >= fewest_sizes(&plan) - 1; i++) {
        plan.smallest = size_at(model, chosen, i);
        if (plan.smallest >= SIZE_FACTOR * size_at(model, chosen, 0)) break;
    }
    return plan;
}

/* Lists one observable's part of the fit as a fit of its own, with its points at the T_c that was found. */
static void add_part(struct model_analysis *model, const struct joint_fit *joint, int i, enum variation variation,
                     const struct resampled *result)
{
    const enum quantity quantity = joint->quantities[i];
    struct scaling_fit *scaling = &model->scaling_fits[model->scaling_fit_count++];
    *scaling =
        (struct scaling_fit){.quantity = quantity,
                             .observable = QUANTITIES[quantity].bulk,
                             .role = variation == VARIATION_NONE ? SCALING_FIT_CHOSEN : SCALING_FIT_VARIATION,
                             .temperature = joint->plan.temperature,
                             .result = resampled_estimate(result),
                             .fit = {.ansatz = ansatz_for(quantity, &joint->plan),
                                     .free_temperature = quantity_is_temperature(quantity),
                                     .parameter_count = joint->first_parameter[i + 1] - joint->first_parameter[i],
                                     .dof = (int)lround(joint->dof),
                                     .chi2 = joint->chi2,
                                     .q = joint->q}};
    struct fit *fit = &scaling->fit;
    scaling_fit_load_points(model, scaling->observable, scaling->temperature, joint->plan.smallest, fit);
    for (int j = 0, k = joint->first_parameter[i]; j < fit->parameter_count; j++, k++)
        fit->parameters[j] = (struct estimate){joint->parameters[k], sqrt(joint->variances[k])};
    if (fit->ansatz.law == LAW_POWER_EXP) fit->parameters[0] = estimate_exp(fit->parameters[0]);
}

static void add_results(struct model_analysis *model, struct resampled_fits *fits, const struct joint_fit *chosen,
                        bool power_alone)
{
    struct joint_fit joint;
    for (enum variation v = 0; v < VARIATION_COUNT; v++) {
        struct joint_plan plan = varied(model, chosen, v);
        plan.power_alone = power_alone;
        const bool solved = solve(model, plan, &joint, fits, v);
        if (!solved && v == VARIATION_NONE) return;
        const bool repeats_chosen = v == VARIATION_LEADING && plan.corrections.omega_variation == 0;
        for (int i = 0; solved && !repeats_chosen && i < joint.count; i++) {
            struct resampled *result = &fits->of[joint.quantities[i]][v];
            if (v == VARIATION_NONE && joint.q < POOR_Q)
                resampled_follow(result, sqrt(joint.chi2 / joint.dof) - 1, result);
            if (joint.quantities[i] != QUANTITY_TC || !model->tc_fixed) add_part(model, &joint, i, v, result);
        }
    }
    for (int i = 0; i < joint.count; i++)
        model->of[joint.quantities[i]] = resampled_fit_result(fits->of[joint.quantities[i]], true);
}

/* Far below T_c all observables are smooth in 1 / L too, with exponents of 0. A crossing rules that out, and so does an
 * m_bulk that clearly still falls among the largest sizes. */
static bool is_critical(const struct model_analysis *model, const struct joint_fit *joint)
{
    const int large = joint->size_count - 1, small = large - 2;
    const struct estimate before = curves_at(&model->sizes[joint->places[small]], OBS_M_BULK, joint->plan.temperature);
    const struct estimate after = curves_at(&model->sizes[joint->places[large]], OBS_M_BULK, joint->plan.temperature);
    const double least_fall =
        log(before.value / after.value) - 3 * hypot(before.error / before.value, after.error / after.value);
    return model->tc_fixed || model->crossings.count > 0 ||
           least_fall > LEAST_BETA_NU * log((double)size_at(model, joint, large) / size_at(model, joint, small));
}

void joint_fit_run(struct model_analysis *model, struct resampled_fits *fits, double temperature)
{
    const double omega = model->options.omega;
    struct corrections corrections = omega > 0 || model_loops_touch(&model->model) ? TOUCHING : APART;
    if (omega > 0) corrections.omega = omega;
    struct joint_fit chosen;
    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    if (choose_fit(model, corrections, temperature, &chosen, fits) && is_critical(model, &chosen)) {
        add_results(model, fits, &chosen, false);
        add_results(model, fits, &chosen, true);
        model->omega.value = chosen.plan.omega;
        model->omega_source = omega > 0 ? OMEGA_OPTION : corrections.omega > 0 ? OMEGA_LATTICE : OMEGA_FORMULA;
        const double beta_nu = model->of[QUANTITY_BETA_NU].value,
                     bounded = fmin(fmax(beta_nu, LEAST_BETA_NU), MOST_BETA_NU);
        if (corrections.omega == 0 && fabs(beta_nu - bounded) > 0)
            warnings_add(&model->warnings,
                         "beta_nu is %.3g, but the exponent of the leading correction is that of %g; "
                         "see what another does with --omega",
                         beta_nu, bounded);
        return;
    }
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        resampled_set(fits->of[q], q == QUANTITY_TC && model->tc_fixed ? temperature : NAN, model->size_count);
}
