#include "analysis/analysis.h"

#include <stdlib.h>

#include "analysis/gather.h"

static bool is_wanted(const struct result *run, const struct analysis_options *options)
{
    return run->model.size >= options->min_size && (options->max_size == 0 || run->model.size <= options->max_size);
}

static bool add_size(struct analysis *analysis, struct model_analysis *model, const struct result *runs, int count,
                     struct error *error)
{
    if (model->size_count == FIT_MAX_POINTS)
        return REFUSE(error, "more than %d sizes; choose some with --min-size and --max-size", FIT_MAX_POINTS);
    struct dataset dataset;
    const int unreadable = analysis->unreadable.count;
    bool ok = gather_dataset(&dataset, runs, count, &model->warnings, &analysis->unreadable, error);
    const int read = count - (analysis->unreadable.count - unreadable);
    ok = ok && (read == 0 || curves_create(&model->sizes[model->size_count++], &dataset, error));
    model->run_count += read;
    for (int i = 0; i < count; i++) model->unfinished_count += !runs[i].progress.complete;
    dataset_free(&dataset);
    if (!ok) error_prefix(error, "size %d", runs->model.size);
    return ok;
}

static bool add_model(struct analysis *analysis, const struct result *runs, int count,
                      const struct analysis_options *options, struct error *error)
{
    struct model_analysis *model = &analysis->models[analysis->model_count++];
    model->model = runs->model;
    model->sizes = calloc((size_t)count, sizeof *model->sizes);
    if (!model->sizes) return FAIL(error, "out of memory");
    for (int taken; count > 0; count -= taken, runs += taken) {
        taken = runs_of_first_size(runs, count);
        if (is_wanted(runs, options) && !add_size(analysis, model, runs, taken, error)) return false;
    }
    return scaling_analyze(model, options) || FAIL(error, "out of memory");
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

bool analysis_run(struct analysis *analysis, const struct result *runs, int run_count,
                  const struct analysis_options *options, struct error *error)
{
    *analysis = (struct analysis){0};
    if (run_count <= 0) return true;
    if (!check_options(runs, run_count, options, error)) return false;
    analysis->models = calloc((size_t)run_count, sizeof *analysis->models);
    if (!analysis->models) return FAIL(error, "out of memory");
    for (int taken; run_count > 0; run_count -= taken, runs += taken) {
        taken = runs_of_first_model(runs, run_count);
        if (add_model(analysis, runs, taken, options, error)) continue;
        error_prefix(error, "%s", model_label(&runs->model).text);
        return false;
    }
    return true;
}

void analysis_free(struct analysis *analysis)
{
    for (int i = 0; i < analysis->model_count; i++) model_analysis_free(&analysis->models[i]);
    free(analysis->models);
    warnings_free(&analysis->unreadable);
    *analysis = (struct analysis){0};
}
