#include "analysis/fit/kt_search.h"

#include <gsl/gsl_cdf.h>

enum { SCAN_POINTS = 24, MOST_STEPS = 12 };

/* Coarse bounds on g_wind1 at T_R, which need no fit: 4 with room for L^-2, and the form's with this C. */
static const double MOST_G = 4.2, LEAST_C = -1;

static bool is_enough(int count, int first, int last)
{
    return count >= KT_FEWEST_SIZES && last >= KT_LEAST_SPAN * first;
}

/* The largest size that covers the temperature, if enough do; else NULL. NaN asks for none. */
static const struct curves *largest_of_enough(const struct curves *sizes, int count, double temperature)
{
    const struct curves *first = NULL, *last = NULL;
    int found = 0;
    for (const struct curves *size = sizes; size < sizes + count; size++) {
        if (size->model.size < KT_SMALLEST_SIZE || !(isnan(temperature) || curves_cover(size, temperature))) continue;
        if (found++ == 0) first = size;
        last = size;
    }
    return last && is_enough(found, first->model.size, last->model.size) ? last : NULL;
}

bool kt_sizes_suffice(const struct curves *sizes, int count)
{
    return largest_of_enough(sizes, count, NAN) != NULL;
}

int kt_next_size(const struct kt_fit *fit, const struct curves *sizes, int count, int size)
{
    for (const struct curves *next = sizes; next < sizes + count; next++)
        if (next->model.size > size && kt_fit_takes(fit, next)) return next->model.size;
    return 0;
}

/* +1 if that size alone shows that T_R is higher, -1 if lower, and else 0. Far from T_R the fit cannot be trusted. */
static int side_by_bounds(const struct curves *size, double temperature)
{
    const struct estimate none = curves_at(size, OBS_WIND0, temperature), one = curves_at(size, OBS_WIND1, temperature);
    const double most = one.value + 3 * one.error, least = one.value - 3 * one.error;
    if (most <= 0 || winding_coupling(&size->model, 1, most, none.value - 3 * none.error) > MOST_G) return 1;
    const double floor = 4 / (1 + 0.5 / (log(size->model.size) + LEAST_C));
    return winding_coupling(&size->model, 1, least, none.value + 3 * none.error) < floor ? -1 : 0;
}

static bool solve_at(struct kt_fit *fit, const struct curves *sizes, int count, double temperature)
{
    const struct curves *largest = largest_of_enough(sizes, count, temperature);
    fit->temperature = temperature;
    return largest && side_by_bounds(largest, temperature) == 0 && kt_fit_solve(fit, sizes, count, NULL) &&
           is_enough(fit->size_count, fit->first_size, fit->last_size);
}

/* Newton's method. At the edge of a size's range it may swing to and fro, as the size comes and goes. */
static bool converge(struct kt_fit *fit, const struct curves *sizes, int count)
{
    double temperature = fit->temperature;
    for (int step = 0; solve_at(fit, sizes, count, temperature); step++) {
        if (fabs(fit->move.value) <= (step < MOST_STEPS / 2 ? 0.05 : 1) * fit->move.error) return true;
        if (step == MOST_STEPS) break;
        temperature += fit->move.value;
    }
    return false;
}

/* Small sizes that spoil the fit may also send it the wrong way. */
static bool solve_well(struct kt_fit *fit, const struct curves *sizes, int count, double temperature)
{
    if (!solve_at(fit, sizes, count, temperature)) return false;
    for (struct kt_fit next = *fit; fit->q < POOR_Q; *fit = next) {
        next.form.smallest = kt_next_size(fit, sizes, count, fit->first_size);
        if (!solve_at(&next, sizes, count, temperature)) break;
    }
    return true;
}

/* Starts again from all sizes, at the temperature that was found. A size goes if the fit is poor with it, or better
 * without it by more than chance. */
static void choose_sizes(struct kt_fit *fit, struct kt_form form, const struct curves *sizes, int count)
{
    const double temperature = fit->temperature;
    bool any = false;
    for (; form.smallest > 0; form.smallest = kt_next_size(fit, sizes, count, form.smallest)) {
        struct kt_fit next = {.form = form, .temperature = temperature};
        if (!converge(&next, sizes, count) || (any && next.first_size == fit->first_size)) continue;
        const double chance = gsl_cdf_chisq_Q(fmax(fit->chi2 - next.chi2, 0), fmax(fit->dof - next.dof, 1));
        if (any && fit->q >= POOR_Q && chance >= POOR_Q) return;
        *fit = next;
        any = true;
    }
}

static void find_range(struct kt_bracket *bracket, const struct curves *sizes, int count)
{
    *bracket = (struct kt_bracket){NAN, NAN, NAN, NAN};
    for (const struct curves *size = sizes; size < sizes + count; size++) {
        if (isnan(size->lowest)) continue;
        if (largest_of_enough(sizes, count, size->lowest)) bracket->coldest = fmin(bracket->coldest, size->lowest);
        if (largest_of_enough(sizes, count, size->highest)) bracket->warmest = fmax(bracket->warmest, size->highest);
    }
}

static bool is_better(const struct kt_fit *a, const struct kt_fit *b)
{
    return a->last_size != b->last_size ? a->last_size > b->last_size : a->chi2 / a->dof < b->chi2 / b->dof;
}

bool kt_search(struct kt_fit *fit, const struct curves *sizes, int count, struct kt_bracket *bracket)
{
    const struct kt_fit wanted = *fit;
    bool found = false;
    find_range(bracket, sizes, count);
    const double step = (bracket->warmest - bracket->coldest) / (SCAN_POINTS - 1);
    for (int i = 0; isfinite(step) && i < SCAN_POINTS; i++) {
        const double temperature = i == SCAN_POINTS - 1 ? bracket->warmest : bracket->coldest + i * step;
        const struct curves *largest = largest_of_enough(sizes, count, temperature);
        if (!largest) continue;
        struct kt_fit trial = wanted;
        const bool solved = solve_well(&trial, sizes, count, temperature);
        int side = side_by_bounds(largest, temperature);
        if (side == 0 && solved && fabs(trial.move.value) > 2 * trial.move.error) side = trial.move.value > 0 ? 1 : -1;
        if (side > 0 && isnan(bracket->rough)) bracket->smooth = temperature;
        if (side < 0) bracket->rough = fmin(bracket->rough, temperature);
        if (!solved || fabs(trial.move.value) > step || !converge(&trial, sizes, count)) continue;
        if (!found || is_better(&trial, fit)) *fit = trial;
        found = true;
    }
    if (found) choose_sizes(fit, wanted.form, sizes, count);
    return found;
}
