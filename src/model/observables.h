/* The table of observables. The columns of the files and of `summary`, their errors, reweighting and the figures all
 * follow from it. docs/development.md has the recipe for a new one. */
#ifndef TERRACE_MODEL_OBSERVABLES_H
#define TERRACE_MODEL_OBSERVABLES_H

#include "model/grid.h"

/* A row is KIND(ID, column name, where it shows, the traits of family.h that a model needs to have it, label of an axis
 * in gnuplot's markup, formula), of three kinds:
 *
 *     MEASURED   the mean of a field of struct sample, which measure.c fills. Its formula, in MEAN(ID) and N, is
 *                how far one rare event moves that field: the least error of a mean follows from it
 *     SAMPLED    the mean of a formula in the fields of `sample`
 *     DERIVED    a formula in MEAN(ID), COVARIANCE(ID) with the energy, ENERGY, ENERGY_VARIANCE, COUPLING(shell), N and
 * T
 *
 * Add rows at the end, since columns are in this order. A mean that a file did not record is NaN. */
// clang-format off
#define OBSERVABLE_TABLE(MEASURED, SAMPLED, DERIVED) \
    DERIVED(E, e, LISTED, 0, "energy per site", ENERGY / N) \
    DERIVED(C, c, PLOTTED, 0, "specific heat {/:Italic c}", ENERGY_VARIANCE / (N * T * T)) \
    MEASURED(M, m, LISTED, OF_HEIGHTS, "magnetization {/:Italic m}", 2 / N) \
    SAMPLED(M2, m2, LISTED, OF_HEIGHTS, "{/:Italic m}^2", sample->m * sample->m) \
    SAMPLED(M4, m4, HIDDEN, OF_HEIGHTS, "{/:Italic m}^4", (sample->m * sample->m) * (sample->m * sample->m)) \
    DERIVED(BINDER, binder, LISTED, OF_HEIGHTS, "Binder cumulant {/:Italic U}", 1 - MEAN(M4) / (3 * MEAN(M2) * MEAN(M2))) \
    DERIVED(CHI, chi, LISTED, OF_HEIGHTS, "susceptibility χ", N * variance(MEAN(M2), MEAN(M)) / T) \
    DERIVED(CHI0, chi0, LISTED, OF_HEIGHTS, "susceptibility χ_0", N * MEAN(M2) / T) \
    DERIVED(M_SLOPE, m_slope, HIDDEN, OF_HEIGHTS, "d ln {/:Italic m} / dβ", -COVARIANCE(M) / MEAN(M)) \
    MEASURED(PHI, phi, LISTED, OF_HEIGHTS, "bare share φ", 1 / N) \
    MEASURED(HBAR, hbar, LISTED, OF_HEIGHTS, "mean height {/:Italic h̄}", 1 / N) \
    MEASURED(H0, h0, LISTED, HAS_FRAME, "central height {/:Italic h}_0", 1) \
    MEASURED(ORDER2, order2, LISTED, OF_HEIGHTS, "mean of cos(2π{/:Italic h}/3)", 1.5 / N) \
    MEASURED(ORDER3, order3, LISTED, OF_HEIGHTS, "mean of cos(2π{/:Italic h}/4)", 1 / N) \
    MEASURED(HSQ, hsq, LISTED, OF_HEIGHTS, "mean square height {/:Italic h}^2", (1 + 2 * sqrt(MEAN(HSQ))) / N) \
    MEASURED(LOOPS, loops, LISTED, HAS_LOOPS, "loops per site", 1 / N) \
    MEASURED(M_BULK, m_bulk, LISTED, HAS_FRAME, "bulk magnetization", 8 / N) \
    MEASURED(PHI_BULK, phi_bulk, LISTED, HAS_FRAME, "bare share of the bulk", 4 / N) \
    MEASURED(HBAR_BULK, hbar_bulk, LISTED, HAS_FRAME, "mean height of the bulk", 4 / N) \
    SAMPLED(M2_BULK, m2_bulk, HIDDEN, HAS_FRAME, "bulk {/:Italic m}^2", sample->m_bulk * sample->m_bulk) \
    DERIVED(CHI0_BULK, chi0_bulk, HIDDEN, HAS_FRAME, "bulk susceptibility", pow(sqrt(N) + 1, 2) * MEAN(M2_BULK) / T) \
    DERIVED(RATIO_BULK, ratio_bulk, HIDDEN, HAS_FRAME, "bulk moment ratio", MEAN(M2_BULK) / (MEAN(M_BULK) * MEAN(M_BULK))) \
    MEASURED(WIDTH2, width2, LISTED, IF_UNWOUND, "squared width", 1 / N) \
    MEASURED(W2, w2, LISTED, HAS_WINDINGS, "mean square winding", 0.5) \
    MEASURED(WIND0, wind0, LISTED, HAS_WINDINGS, "chance of no winding", 1) \
    MEASURED(WIND1, wind1, LISTED, HAS_WINDINGS, "chance of shell 1 of windings", 1) \
    MEASURED(WIND2, wind2, LISTED, HAS_WINDINGS, "chance of shell 2 of windings", 1) \
    MEASURED(WIND3, wind3, LISTED, HAS_WINDINGS, "chance of shell 3 of windings", 1) \
    MEASURED(WIND4, wind4, LISTED, HAS_WINDINGS, "chance of shell 4 of windings", 1) \
    DERIVED(G_WIND1, g_wind1, PLOTTED, HAS_WINDINGS, "{/:Italic g} from shell 1", COUPLING(1)) \
    DERIVED(G_WIND2, g_wind2, PLOTTED, HAS_WINDINGS, "{/:Italic g} from shell 2", COUPLING(2)) \
    DERIVED(G_WIND3, g_wind3, PLOTTED, HAS_WINDINGS, "{/:Italic g} from shell 3", COUPLING(3)) \
    DERIVED(G_WIND4, g_wind4, PLOTTED, HAS_WINDINGS, "{/:Italic g} from shell 4", COUPLING(4)) \
    /* end of the table */
// clang-format on

/* Heights have no meaning on a surface that winds. So a mean with this among its traits is over the other surfaces
 * alone: one that winds adds 0 to its sums, which are divided by `wind0` in the end. */
enum { IF_UNWOUND = 1 << 16 };
#define OF_HEIGHTS (HAS_FLAT_STEPS | IF_UNWOUND)

/* LISTED: a column of `summary`. PLOTTED: that, and a figure against temperature in every report. */
enum visibility { HIDDEN, LISTED, PLOTTED };

/* Whole-number sums over the sites of a surface, from which measure.c makes a sample. Height 0 adds to none. */
struct site_sums {
    struct energy_terms terms;
    int64_t odd, not_thirds, not_fourths; /* heights that 2, 3 and 4 do not divide */
    int64_t heights, squares;
    int64_t loops;
    struct point winding;
    int centre; /* height of site (L/2, L/2) */
    struct bulk_sums {
        int64_t all, covered, odd, heights; /* each site counts with its weight in window.h; `all` includes height 0 */
    } bulk;
};

#define ROW_SKIPPED(...)
#define ROW_AS_FIELD(id, name, ...) double name;
#define ROW_AS_OBSERVABLE(id, ...) OBS_##id,
#define ROW_AS_VALUE(id, ...) VALUE_##id,

/* One measurement of one surface. */
struct sample {
    double energy; /* of the whole surface */
    bool lacks_m;  /* it winds, or the model has none */
    OBSERVABLE_TABLE(ROW_AS_FIELD, ROW_SKIPPED, ROW_SKIPPED)
};

enum observable { OBSERVABLE_TABLE(ROW_AS_OBSERVABLE, ROW_AS_OBSERVABLE, ROW_AS_OBSERVABLE) OBS_COUNT };

/* Scripts count on the places of columns, so tables show this one and those after it at their ends. */
#define FIRST_LATE_OBSERVABLE OBS_WIDTH2

/* The observables that are means over samples, and whose sums are therefore recorded. */
enum sampled_value { OBSERVABLE_TABLE(ROW_AS_VALUE, ROW_AS_VALUE, ROW_SKIPPED) VALUE_COUNT };

#define VALUE_FROM_FIELD(id, name, ...) values[VALUE_##id] = sample->name;
#define VALUE_FROM_FORMULA(id, name, visibility, traits, label, formula) values[VALUE_##id] = (formula);

static inline void sample_values(const struct sample *sample, double values[VALUE_COUNT])
{
    OBSERVABLE_TABLE(VALUE_FROM_FIELD, VALUE_FROM_FORMULA, ROW_SKIPPED)
}

#endif
