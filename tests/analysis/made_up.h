/* Made-up curves with known T_c and exponents, and with noise and slopes like those of real ones. */
#ifndef TERRACE_TESTS_ANALYSIS_MADE_UP_H
#define TERRACE_TESTS_ANALYSIS_MADE_UP_H

#include <stdlib.h>
#include <string.h>

#include "analysis/analysis.h"
#include "analysis/coulomb.h"
#include "support/gaussian.h"
#include "support/unit.h"

enum { NODES = 24 };
static const double TC = 2.2, G = 5.5;
static const int all_sizes[] = {19, 27, 39, 55, 79, 113, 159, 225, 319, 451, 639, 903};
static const int bulk_sizes[LENGTH(all_sizes)] = {6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256};

struct scan {
    struct model model;
    int size_count;
    bool has_bulk;   /* and sizes from 6 up */
    bool antithetic; /* The noise has the opposite sign. */
    double offset;   /* of the ladders' middle from T_c, in units of 1/L; they reach 2/L either way */
    double samples;
    double bend;           /* times L^-4: a correction to m that the forms lack */
    double rim;            /* times ln W / W: the frame's share of the specific heat */
    double stray;          /* added to beta'/nu, which then belongs to another g */
    double foreign, decay; /* foreign (19 / L)^decay: a relative correction to everything, which no form has */
    double touching;       /* the amplitude of W^-omega in the bulk */
    double second_order;   /* that of W^-2 omega and of W^-2, each */
};

static const struct scan usual = {.model = {.tau = 2, .eps1 = 1}, .size_count = 8, .samples = 5e4};

static inline double known(enum quantity quantity)
{
    return quantity_is_temperature(quantity) ? TC : coulomb_predict(quantity, G);
}

static inline double with_rim(double size, double x)
{
    return pow(size, -x) * (1 - 2.4 * pow(size + 0.5, x - 1) + 2.3 / (size + 0.5));
}

static inline void bulk_values(const struct scan *scan, double size, double t, double foreign, double *y)
{
    const double width = size + 1, omega = G / 2 - (G - 4) * (G - 4) / (8 * G) - 2;
    const double second = pow(width, -2) + (model_loops_touch(&scan->model) ? pow(width, -2 * omega) : 0);
    const double correction = scan->touching * pow(width, -omega) - 0.1 / width + scan->second_order * second + foreign;
    y[OBS_M_BULK] = scan->has_bulk ? pow(width, -known(QUANTITY_BETA_NU)) * exp(correction - 0.03 * t) : NAN;
    y[OBS_RATIO_BULK] = 1.012 + 0.006 * t - 0.1 * correction + 0.15 / width;
    y[OBS_CHI0_BULK] = pow(width * y[OBS_M_BULK], 2) * y[OBS_RATIO_BULK] / TC;
    y[OBS_PHI_BULK] = pow(width, -known(QUANTITY_BETAP_NU) - scan->stray) * exp(correction / 2 - 0.014 * t);
    y[OBS_HBAR_BULK] = known(QUANTITY_B) * log(width) - correction / 2 + 0.014 * t;
}

/* The observables, and the scatter of one sample of each. */
static inline void true_values(const struct scan *scan, double size, double temperature, double *y, double *scatter)
{
    const double t = (temperature - TC) * pow(size, known(QUANTITY_INV_NU)), width = size + 0.5;
    for (int o = 0; o < OBS_COUNT; o++) y[o] = 0;
    y[OBS_M] = 1.1 * with_rim(size, known(QUANTITY_BETA_NU)) * exp(-0.025 * t) * (1 + scan->bend * pow(size, -4));
    y[OBS_CHI0] = size * size * y[OBS_M] * y[OBS_M] / temperature;
    y[OBS_PHI] = 1.04 * with_rim(size, known(QUANTITY_BETAP_NU) + scan->stray) * exp(-0.012 * t);
    y[OBS_BINDER] = 2.0 / 3 - 0.007 * exp(0.3 * t) - 0.06 * pow(width, known(QUANTITY_BETA_NU) - 1);
    y[OBS_C] = (1.5 * pow(width, known(QUANTITY_ALPHA_NU)) - 1.4 + scan->rim * log(width) / width) * exp(0.05 * t);
    y[OBS_M_SLOPE] = 0.1 * pow(size, known(QUANTITY_INV_NU)) * exp(2 * log(width) / width + 0.2 * t);
    y[OBS_HBAR] = known(QUANTITY_B) * log(size) - 0.03 + 0.05 * (log(width) + 1) / width + 0.012 * t;
    y[OBS_H0] = known(QUANTITY_B) * log(size) + 0.05 / width + 0.025 * t;
    y[OBS_HSQ] = 0.1 * log(size) + 0.2 * log(width) / width;
    const double foreign = scan->foreign * pow(19 / size, scan->decay);
    y[OBS_M] *= 1 + foreign;
    y[OBS_CHI0] *= pow(1 + foreign, 2);
    y[OBS_PHI] *= 1 + foreign / 2;
    y[OBS_BINDER] -= 0.1 * foreign;
    y[OBS_C] *= 1 + foreign;
    y[OBS_M_SLOPE] *= 1 + foreign;
    y[OBS_HBAR] -= foreign / 2;
    y[OBS_H0] -= foreign / 2;
    bulk_values(scan, size, t, foreign, y);
    const double relative[OBS_COUNT] = {
        [OBS_M_BULK] = 0.11,    [OBS_CHI0_BULK] = 0.19, [OBS_RATIO_BULK] = -0.04, [OBS_PHI_BULK] = 0.05,
        [OBS_HBAR_BULK] = -0.3, [OBS_M] = 0.07,         [OBS_CHI0] = 0.13,        [OBS_PHI] = 0.033,
        [OBS_BINDER] = 0.02,    [OBS_C] = 1.4,          [OBS_M_SLOPE] = 2,        [OBS_HBAR] = -0.25,
        [OBS_H0] = -2,          [OBS_HSQ] = -0.3};
    for (int o = 0; o < OBS_COUNT; o++) scatter[o] = relative[o] * y[o];
}

/* Each slice has a noise that all observables share and one for each alone. */
static inline struct curves make_curves(const struct scan *scan, int size, struct random *random)
{
    struct curves curves = {scan->model, 1, NODES, calloc(1, sizeof(double)), calloc(NODES, sizeof *curves.nodes),
                            0,           0};
    double noise[OBS_COUNT][DATASET_SLICES] = {{0}}, mean[OBS_COUNT] = {0};
    assert_true(curves.simulated && curves.nodes);
    for (int slice = 0; slice < DATASET_SLICES; slice++) {
        const double shared = gaussian(random);
        for (int o = 0; o < (scan->has_bulk ? OBS_RATIO_BULK + 1 : OBS_M_BULK); o++) {
            const double own =
                o == OBS_M || o == OBS_CHI0 || o == OBS_PHI || (o >= OBS_M_BULK && o != OBS_RATIO_BULK) ? 0.1 : 0.65;
            noise[o][slice] =
                (sqrt(1 - own * own) * shared + own * gaussian(random)) * sqrt(DATASET_SLICES / scan->samples);
            if (scan->antithetic) noise[o][slice] = -noise[o][slice];
            mean[o] += noise[o][slice] / DATASET_SLICES;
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
            for (int slice = 0; slice < DATASET_SLICES; slice++)
                node->shift[o][slice] = jackknife_shift(
                    0, scatter[o] * (mean[o] - noise[o][slice]) / (DATASET_SLICES - 1), 1.0 / DATASET_SLICES);
        }
    }
    curves.model.size = size;
    curves.simulated[0] = TC + scan->offset / size;
    curves.lowest = curves.nodes[1].temperature;
    curves.highest = curves.nodes[NODES - 2].temperature;
    return curves;
}

static inline struct model_analysis make_model(struct scan scan, uint64_t seed)
{
    struct random random = random_stream(seed, RANDOM_UPDATE, 0, 0);
    struct model_analysis model = {.model = scan.model, .with[BOUNDARY_FRAME].sizes = scan.size_count};
    model.all_sizes = calloc(LENGTH(all_sizes), sizeof *model.all_sizes);
    analysis_select(&model, IN_FRAME);
    assert_non_null(model.sizes);
    for (int place = 0; place < scan.size_count; place++)
        model.sizes[place] = make_curves(&scan, (scan.has_bulk ? bulk_sizes : all_sizes)[place], &random);
    return model;
}

static inline struct model_analysis analyze(struct scan scan, struct analysis_options options, uint64_t seed)
{
    struct model_analysis model = make_model(scan, seed);
    model.options = options;
    assert_true(analysis_apply_methods(&model));
    return model;
}

static inline bool is_warned_of(const struct model_analysis *model, const char *words)
{
    for (int i = 0; i < model->warnings.count; i++)
        if (strstr(model->warnings.texts[i], words)) return true;
    return false;
}

#endif
