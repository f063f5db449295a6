#include "analysis/coulomb.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#include "model/family.h"
#include "model/parameters.h"

double coulomb_coupling_slope(enum quantity exponent, double x)
{
    const double g = coulomb_coupling(exponent, x), step = 1e-5;
    return 2 * step / (coulomb_predict(exponent, g + step) - coulomb_predict(exponent, g - step));
}

double coulomb_bounded_coupling(double beta_nu)
{
    return coulomb_coupling(QUANTITY_BETA_NU, fmin(fmax(beta_nu, LEAST_BETA_NU), MOST_BETA_NU));
}

double coulomb_omega(double g)
{
    return g / 2 - (g - 4) * (g - 4) / (8 * g) - 2;
}

double coulomb_fugacity(double g)
{
    return -2 * cos(M_PI * g / 4);
}

double coulomb_conjectured_fugacity(double eps1)
{
    return (tanh((eps1 + 2) / (2 * M_PI)) + 1) / 2;
}

double coulomb_conjectured_coupling(double eps1)
{
    return 8 - 4 * acos(-coulomb_conjectured_fugacity(eps1) / 2) / M_PI;
}

/* The weights come from the error of each g, not of each exponent: that is what reproduces the paper's Table II. */
struct estimate coulomb_paper_average(const struct estimate values[QUANTITY_COUNT], double *q)
{
    double weights = 0, sum = 0, squares = 0;
    int count = 0;
    for (enum quantity i = 0; i < QUANTITY_COUNT; i++) {
        const double g = coulomb_coupling(i, values[i].value);
        const double weight = pow(coulomb_coupling_slope(i, values[i].value) * values[i].error, -2);
        if (!QUANTITIES[i].in_paper || !isfinite(weight)) continue;
        weights += weight;
        sum += weight * g;
        squares += weight * g * g;
        count++;
    }
    *q = count > 1 ? gsl_cdf_chisq_Q(fmax(0, squares - sum * sum / weights), count - 1) : NAN;
    return count ? (struct estimate){sum / weights, 1 / sqrt(weights)} : (struct estimate){NAN, NAN};
}

/* A function of a result, given that function's value and slope. */
static struct fit_result mapped(struct fit_result result, double value, double slope)
{
    return (struct fit_result){value, fabs(slope) * result.error, fabs(slope) * result.stat, fabs(slope) * result.sys};
}

/* The mean of the g from one kind of exponent, weighted by their total errors. They come from the same samples, so the
 * statistical error goes through the jackknife. Systematic errors are averaged: they must not cancel by chance.
 * `sum` is left with the shifts of the mean. */
static struct fit_result mean_coupling(const struct model_analysis *model, const struct resampled_fits *fits,
                                       enum quantity_kind kind, struct resampled *sum)
{
    double total = 0, sys = 0;
    resampled_set(sum, 0, model->size_count);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct resampled *exponent = &fits->of[q][VARIATION_NONE];
        const struct fit_result g = model->coulomb.from[q];
        const double weight = pow(g.error, -2);
        if (QUANTITIES[q].kind != kind || !isfinite(weight)) continue;
        total += weight;
        sys += weight * g.sys;
        sum->value += weight * g.value;
        resampled_follow(sum, weight * coulomb_coupling_slope(q, exponent->value), exponent);
    }
    if (total == 0) return NO_FIT_RESULT;
    const struct fit_result mean = mapped(resampled_with_sys(sum, sys), sum->value / total, 1 / total);
    resampled_follow(sum, 1 / total - 1, sum);
    return mean;
}

/* The routes share their samples and their T_c, so the error of a gap goes through the jackknife too. */
static struct estimate gap_between(struct fit_result a, const struct resampled *of_a, struct fit_result b,
                                   const struct resampled *of_b)
{
    return (struct estimate){a.value - b.value, hypot(resampled_error_of_difference(of_a, of_b), hypot(a.sys, b.sys))};
}

static void follow_routes(struct model_analysis *model, struct resampled_fits *fits)
{
    struct coulomb_gas *gas = &model->coulomb;
    struct resampled magnetic, *thermal = &fits->scratch;
    gas->g_thermal = mean_coupling(model, fits, THERMAL_EXPONENT, thermal);
    gas->g_magnetic = mean_coupling(model, fits, MAGNETIC_EXPONENT, &magnetic);
    gas->gaps[ROUTES_MAGNETIC_WIND] = gap_between(gas->g_magnetic, &magnetic, model->g_wind, &fits->g_wind);
    gas->gaps[ROUTES_THERMAL_WIND] = gap_between(gas->g_thermal, thermal, model->g_wind, &fits->g_wind);
    gas->gaps[ROUTES_THERMAL_MAGNETIC] = gap_between(gas->g_thermal, thermal, gas->g_magnetic, &magnetic);
}

bool coulomb_routes_differ(const struct coulomb_gas *gas, enum route_pair pair)
{
    return fabs(gas->gaps[pair].value) > 3 * gas->gaps[pair].error;
}

void coulomb_analyze(struct model_analysis *model, struct resampled_fits *fits)
{
    const struct model *physics = &model->model;
    struct coulomb_gas *gas = &model->coulomb;
    gas->applies = model_family(physics)->transition == TRANSITION_COULOMB_GAS;

    struct estimate values[QUANTITY_COUNT];
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct fit_result result = gas->applies ? model->of[q] : NO_FIT_RESULT;
        values[q] = fit_result_total(result);
        gas->from[q] = mapped(result, coulomb_coupling(q, result.value), coulomb_coupling_slope(q, result.value));
    }
    gas->g_paper = coulomb_paper_average(values, &gas->q_paper);
    follow_routes(model, fits);
    gas->g = isnan(model->g_joint.value) ? gas->g_magnetic : model->g_joint;
    const double g = gas->g.value, step = 1e-5;
    gas->n =
        mapped(gas->g, coulomb_fugacity(g), (coulomb_fugacity(g + step) - coulomb_fugacity(g - step)) / (2 * step));
    gas->b = mapped(gas->g, coulomb_predict(QUANTITY_B, g),
                    (coulomb_predict(QUANTITY_B, g + step) - coulomb_predict(QUANTITY_B, g - step)) / (2 * step));

    /* Only eps1 / tau matters, and at eps1 = inf not even the law of the steps. */
    const struct model papers = {
        .eps1 = physics->eps1, .tau = physics->tau, .steps = isinf(physics->eps1) ? physics->steps : STEPS_LINEAR};
    gas->eps1_conj = model_same_physics(physics, &papers) ? 2 * physics->eps1 / physics->tau : NAN;
    gas->g_conj = coulomb_conjectured_coupling(gas->eps1_conj);
    gas->n_conj = coulomb_conjectured_fugacity(gas->eps1_conj);
}
