#include "analysis/analysis.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/coulomb.h"
#include "analysis/diagnostics.h"
#include "analysis/gather.h"
#include "analysis/windings.h"
#include "model/parameters.h"

/* Those that serve a model are applied in turn, so a method may start from one above it, and then replaces its answer.
 * With either boundary, every model is served by one that has no obstacle. */
static const struct method *const METHODS[] = {&curves_only_method, &plain_method, &bulk_method, &height_slope_method,
                                               &roughening_method,  &torus_method, &both_method, NULL};

static void begin_answer(struct model_analysis *model, const struct method *method, struct resampled_fits *fits)
{
    model->method = method;
    model->scaling_fit_count = model->effective_count = 0;
    model->g_wind = model->g_joint = model->omega = NO_FIT_RESULT;
    model->omega_source = OMEGA_NONE;
    model->why_plain = NULL;
    memset(model->variances, 0, sizeof model->variances);
    resampled_set(&fits->g_wind, NAN, model->size_count);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        model->of[q] = NO_FIT_RESULT;
        for (int v = 0; v < VARIATION_COUNT; v++) resampled_set(&fits->of[q][v], NAN, model->size_count);
    }
}

/* Without a fit of its own, g follows beta/nu. */
static void trace_variances(struct model_analysis *model, const struct resampled_fits *fits)
{
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) resampled_variances(fits->of[q], model->variances[q]);
    if (isnan(model->g_joint.value)) resampled_variances(fits->of[QUANTITY_BETA_NU], model->variances[RESULT_G]);
}

/* Whether the earlier answer is put back. */
static bool gives_way(struct model_analysis *model, struct model_analysis *earlier)
{
    const char *warning = model->method->gives_way;
    if (!warning || model->scaling_fit_count > 0 || earlier->scaling_fit_count == 0) return false;
    earlier->warnings = model->warnings;
    *model = *earlier;
    warnings_add(&model->warnings, "%s", warning);
    return true;
}

/* A study that measures in a frame alone has a few tori from its search. They were never meant for a fit. */
static bool tori_only_searched(const struct model_analysis *model)
{
    const struct boundary_counts frames = model->with[BOUNDARY_FRAME], tori = model->with[BOUNDARY_PERIODIC];
    bool of_study = frames.sizes > 0 && tori.outlines > 0 && tori.sizes < WINDINGS_FEWEST_SIZES;
    for (int i = 0; of_study && i < tori.outlines; i++) of_study = model->all_outlines[frames.outlines + i].stage > 0;
    return of_study;
}

bool analysis_apply_methods(struct model_analysis *model)
{
    struct resampled_fits *two = malloc(2 * sizeof *two), *fits = two;
    struct model_analysis *earlier = malloc(sizeof *earlier);
    bool ok = two && earlier;
    model->crossings.line = NO_CROSSING_LINE;
    const unsigned present = tori_only_searched(model) ? IN_FRAME : analysis_boundaries(model);
    for (const struct method *const *method = METHODS; ok && *method; method++) {
        if ((*method)->boundaries & ~present) continue;
        analysis_select(model, (*method)->boundaries);
        if (!(*method)->serves(model)) continue;
        const char *obstacle = (*method)->obstacle ? (*method)->obstacle(model) : NULL;
        if (obstacle) {
            model->why_plain = isnan(model->of[QUANTITY_TC].value) ? NULL : obstacle;
            continue;
        }
        struct resampled_fits *fresh = fits == two ? two + 1 : two;
        *earlier = *model;
        begin_answer(model, *method, fresh);
        ok = model->size_count == 0 || (*method)->fit(model, earlier, fresh);
        if (!gives_way(model, earlier)) fits = fresh;
    }
    if (ok) {
        analysis_select(model, model->method->boundaries);
        coulomb_analyze(model, fits);
        trace_variances(model, fits);
        diagnose_sizes(model);
        model->method->diagnose(model);
        if (present == analysis_boundaries(model)) diagnose_boundaries(model);
    }
    free(earlier);
    free(two);
    return ok && !model->warnings.failed;
}

static bool is_wanted(const struct result *run, const struct analysis_options *options)
{
    return run->model.size >= options->min_size && (options->max_size == 0 || run->model.size <= options->max_size);
}

static bool add_size(struct model_analysis *model, const struct result *runs, int count, struct warnings *unreadable,
                     struct error *error)
{
    struct boundary_counts *counts = &model->with[runs->model.boundary];
    analysis_select(model, ON_BOTH);
    if (counts->sizes == FIT_MAX_POINTS)
        return REFUSE(error, "more than %d sizes; choose some with --min-size and --max-size", FIT_MAX_POINTS);
    struct dataset dataset;
    const int unreadable_before = unreadable->count;
    bool ok = gather_dataset(&dataset, runs, count, &model->warnings, unreadable, error);
    const int read = count - (unreadable->count - unreadable_before);
    if (ok && read > 0) {
        counts->sizes++;
        ok = curves_create(&model->all_sizes[model->size_count], &dataset, error);
    }
    memcpy(model->all_outlines + model->outline_count, runs, (size_t)count * sizeof *runs);
    counts->outlines += count;
    counts->runs += read;
    dataset_free(&dataset);
    if (!ok) error_prefix(error, "%s", size_label(&runs->model).text);
    return ok;
}

static bool add_model(struct analysis *analysis, const struct result *runs, int count, struct error *error)
{
    struct model_analysis *model = &analysis->models[analysis->model_count++];
    model->model = runs->model;
    model->options = analysis->options;
    model->all_sizes = calloc((size_t)count, sizeof *model->all_sizes);
    model->all_outlines = calloc((size_t)count, sizeof *model->all_outlines);
    if (!model->all_sizes || !model->all_outlines) return FAIL(error, "out of memory");
    for (int taken; count > 0; count -= taken, runs += taken) {
        taken = runs_of_first_size(runs, count);
        if (!interrupt_check(analysis->interrupt, error)) return false;
        if (is_wanted(runs, &model->options) && !add_size(model, runs, taken, &analysis->inputs->unreadable, error))
            return false;
    }
    return analysis_apply_methods(model) || FAIL(error, "out of memory");
}

static bool check_options(const struct result *runs, int count, const struct analysis_options *options,
                          struct error *error)
{
    if (options->tc > 0 && runs_of_first_model(runs, count) < count)
        return REFUSE(error, "--tc fixes T_c for one model, but the runs are of several; "
                             "name the files of one, as in DIR/eps0_L*.h5");
    if (options->omega > 0 && (options->plain_forms || options->paper_forms))
        return REFUSE(error, "--omega belongs to the joint fit, so it cannot go with --plain-forms or --paper-forms");
    /* Outside, the term is too like ln W or 1 / W to be told from them. */
    if (options->omega > 0 && (options->omega < 0.3 || options->omega > 0.9))
        return REFUSE(error, "--omega must lie between 0.3 and 0.9");
    bool any = false;
    for (const struct result *run = runs; run < runs + count; run++) {
        if (is_wanted(run, options) && !run_check_discard(run, error)) return false;
        any |= is_wanted(run, options);
    }
    return any || REFUSE(error, "no run has a size within --min-size and --max-size");
}

bool analysis_run(struct analysis *analysis, struct error *error)
{
    const struct result *runs = analysis->inputs->runs;
    int run_count = analysis->inputs->count;
    if (run_count <= 0) return true;
    if (!check_options(runs, run_count, &analysis->options, error)) return false;
    size_t models = 1;
    for (int i = 1; i < run_count; i++) models += !model_same_physics(&runs[i - 1].model, &runs[i].model);
    analysis->models = calloc(models, sizeof *analysis->models);
    if (!analysis->models) return FAIL(error, "out of memory");
    for (int taken; run_count > 0; run_count -= taken, runs += taken) {
        taken = runs_of_first_model(runs, run_count);
        if (add_model(analysis, runs, taken, error)) continue;
        error_prefix(error, "%s", model_label(&runs->model).text);
        return false;
    }
    return true;
}

void analysis_free(struct analysis *analysis)
{
    for (int i = 0; i < analysis->model_count; i++) model_analysis_free(&analysis->models[i]);
    free(analysis->models);
    *analysis = (struct analysis){0};
}
