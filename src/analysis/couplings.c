#include "analysis/couplings.h"

#include "analysis/coulomb.h"

static const struct fit_result unknown = {NAN, NAN, NAN, NAN};

static struct fit_result mapped(struct fit_result fitted, double value, double slope)
{
    return (struct fit_result){value, fabs(slope) * fitted.error, fabs(slope) * fitted.stat, fabs(slope) * fitted.sys};
}

/* The mean of the g from some exponents, weighted by their total errors. The exponents come from the same samples, so
 * the statistical error follows each replica. Systematic errors are averaged: they must not cancel by chance. */
static struct fit_result combine(const struct coulomb_gas *gas, struct chain *chain, const enum quantity *exponents,
                                 int count)
{
    struct resampled *sum = &chain->spare;
    double total = 0, sys = 0;
    resampled_set(sum, 0, chain->of[0][0].size_count);
    for (int i = 0; i < count; i++) {
        const struct resampled *exponent = &chain->of[exponents[i]][VARIATION_NONE];
        const struct fit_result g = gas->from[exponents[i]];
        const double weight = pow(g.error, -2);
        if (!isfinite(weight)) continue;
        total += weight;
        sys += weight * g.sys;
        sum->value += weight * g.value;
        resampled_follow(sum, weight * coulomb_coupling_slope(exponents[i], exponent->value), exponent);
    }
    if (total == 0) return unknown;
    const double stat = resampled_estimate(sum).error;
    return mapped((struct fit_result){0, hypot(stat, sys), stat, sys}, sum->value / total, 1 / total);
}

static void derive_from_g(struct coulomb_gas *gas)
{
    const double g = gas->g.value, step = 1e-5;
    gas->n =
        mapped(gas->g, coulomb_fugacity(g), (coulomb_fugacity(g + step) - coulomb_fugacity(g - step)) / (2 * step));
    gas->b = mapped(gas->g, coulomb_predict(QUANTITY_B, g),
                    (coulomb_predict(QUANTITY_B, g + step) - coulomb_predict(QUANTITY_B, g - step)) / (2 * step));
}

void couplings_find(struct model_analysis *model, struct chain *chain)
{
    static const enum quantity magnetic[] = {QUANTITY_BETA_NU, QUANTITY_GAMMA_NU, QUANTITY_BETAP_NU};
    static const enum quantity thermal[] = {QUANTITY_ALPHA_NU, QUANTITY_INV_NU};
    const struct model *physics = &model->model;
    struct coulomb_gas *gas = &model->coulomb;
    gas->applies = !physics->corrals && physics->substrate == 0;

    struct estimate values[QUANTITY_COUNT];
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct fit_result fitted = gas->applies ? model->of[q] : unknown;
        values[q] = fit_result_total(fitted);
        gas->from[q] = mapped(fitted, coulomb_coupling(q, fitted.value), coulomb_coupling_slope(q, fitted.value));
    }
    gas->g = combine(gas, chain, magnetic, sizeof magnetic / sizeof *magnetic);
    gas->g_thermal = combine(gas, chain, thermal, sizeof thermal / sizeof *thermal);
    derive_from_g(gas);
    const struct coulomb_average average = coulomb_paper_average(values);
    gas->g_paper = average.g;
    gas->q_paper = average.q;

    /* Only eps1 / tau matters, and at eps1 = inf not even the law of the steps. */
    const bool conjectured = gas->applies && (physics->steps == STEPS_LINEAR || isinf(physics->eps1));
    gas->eps1_conj = conjectured ? 2 * physics->eps1 / physics->tau : NAN;
    gas->g_conj = coulomb_conjectured_coupling(gas->eps1_conj);
    gas->n_conj = coulomb_conjectured_fugacity(gas->eps1_conj);
}
