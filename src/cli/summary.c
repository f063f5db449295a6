#include <stdlib.h>

#include "analysis/gather.h"
#include "cli/command.h"
#include "cli/inputs.h"
#include "report/table/blocks.h"
#include "report/table/jackknife_rows.h"
#include "stats/reweight.h"

enum { MAX_TARGETS = 1024, LABEL_COLUMNS = 8 };

/* Scripts count on the places of the columns up to `verdict`, so any further observable comes after that. */
enum { EARLY_OBSERVABLES = OBS_HSQ + 1 };

/* These two have no column among the others, and came later than the windings. */
static const enum observable APPENDED[] = {OBS_M2_BULK, OBS_M_SLOPE};
enum { AFTER_APPENDED = OBS_G_WIND4 + 1 };

enum view { VIEW_RESULTS, VIEW_BLOCKS, VIEW_JACKKNIFE, VIEW_COUNT };

struct summary {
    int view;
    int target_count, covered_count;
    double targets[MAX_TARGETS]; /* the temperatures of --at */
    struct inputs inputs;
    struct table table;
    struct warnings warnings;
};

static void add_observable(struct table *table, const struct model *model, const struct estimate values[OBS_COUNT],
                           enum observable observable)
{
    const size_t cell = table->count;
    table_add_estimate(table, OBSERVABLES[observable].name, values[observable]);
    table_mark_absent(table, cell, model, observable);
}

static void add_observables(struct table *table, const struct model *model, const struct estimate values[OBS_COUNT],
                            int first, int end)
{
    for (int o = first; o < end; o++)
        if (OBSERVABLES[o].visibility != HIDDEN) add_observable(table, model, values, (enum observable)o);
}

static void add_if_shared(struct table *table, const char *name, const uint64_t *value)
{
    if (value)
        table_add_count(table, name, *value);
    else
        table_add_number(table, name, NAN);
}

/* The columns that every summary starts with. `seed` is NULL for runs of several seeds. */
static void start_row(struct table *table, const struct model *model, double temperature, const uint64_t *seed,
                      double samples, const struct estimate values[OBS_COUNT])
{
    table_add_count(table, "size", (uint64_t)model->size);
    table_add_parameters(table, model, COLUMNS_LEADING);
    table_add_rounded(table, "T", temperature, 8);
    table_add_parameters(table, model, COLUMNS_OF_FORMAT_1);
    add_if_shared(table, "seed", seed);
    table_add_count(table, "samples", (uint64_t)fmin(fmax(samples, 0), 1e19));
    add_observables(table, model, values, 0, EARLY_OBSERVABLES);
}

/* `id` is NULL for a row that pools several runs. */
static void end_row(struct table *table, const struct model *model, enum verdict verdict, int64_t copies,
                    const struct estimate values[OBS_COUNT], struct estimate lnz, const uint64_t *id)
{
    table_add_verdict(table, verdict);
    table_add_parameters(table, model, COLUMNS_OF_FORMAT_2);
    table_add_count(table, "copies", (uint64_t)copies);
    add_observables(table, model, values, EARLY_OBSERVABLES, FIRST_LATE_OBSERVABLE);
    table_add_estimate(table, "lnz", lnz);
    add_if_shared(table, "run_id", id);
    table_add_boundary(table, boundary_word((int)model->boundary));
    add_observables(table, model, values, FIRST_LATE_OBSERVABLE, AFTER_APPENDED);
    for (size_t i = 0; i < sizeof APPENDED / sizeof *APPENDED; i++) add_observable(table, model, values, APPENDED[i]);
    add_observables(table, model, values, AFTER_APPENDED, OBS_COUNT);
    table_add_parameters(table, model, COLUMNS_NEWEST);
    table_end_row(table);
}

static void add_simulated_row(struct table *table, const struct run_data *data, int index, struct estimate lnz)
{
    const struct result *run = &data->result;
    const struct result_rung *rung = &run->rungs[index];
    const struct estimates *estimates = &data->estimates[index];
    const double sweeps_per_sample =
        (double)run->progress.rounds * (1 - data->discarded) * rung->sweeps_per_round / estimates->samples;
    start_row(table, &run->model, rung->temperature, &run->seed, estimates->samples, estimates->of);
    table_add_rounded(table, "tauint_e", estimates->tauint_e * sweeps_per_sample, 2);
    const size_t cell = table->count;
    table_add_rounded(table, "tauint_m", estimates->tauint_m * sweeps_per_sample, 2);
    table_mark_absent(table, cell, &run->model, OBS_M);
    table_add_rounded(table, "independent", estimates->independent, 2);
    end_row(table, &run->model, estimates->verdict, run->progress.copies, estimates->of, lnz, &run->id);
}

/* Its zero must be at the coldest temperature, which adds nothing to a dataset if it has too few samples. */
static struct estimate lnz_from(const struct dataset *dataset, double coldest, const struct reweighted *target)
{
    const bool known = target && target->covered && dataset->sources && dataset->sources->temperature == coldest;
    return known ? reweighted_lnz(target) : (struct estimate){NAN, NAN};
}

static void add_reweighted_row(struct table *table, const struct dataset *dataset, const struct result *runs,
                               int run_count, const struct reweighted *target)
{
    struct estimate values[OBS_COUNT];
    for (enum observable o = 0; o < OBS_COUNT; o++)
        values[o] = target->covered ? reweighted_estimate(target, o) : (struct estimate){NAN, NAN};
    const bool one_seed = runs[0].seed == runs[run_count - 1].seed;
    start_row(table, &dataset->model, target->temperature, one_seed ? &runs->seed : NULL, dataset->samples, values);
    table_add_count(table, "runs", (uint64_t)run_count);
    table_add_rounded(table, "independent", target->covered ? target->independent : NAN, 2);
    int64_t copies = 0;
    double coldest = INFINITY;
    for (const struct result *run = runs; run < runs + run_count; run++) {
        copies += run->progress.copies;
        if (run->rung_count) coldest = fmin(coldest, run->rungs->temperature);
    }
    end_row(table, &dataset->model, target->verdict.kind, copies, values, lnz_from(dataset, coldest, target),
            run_count == 1 ? &runs->id : NULL);
}

/* Keeps the warnings on the runs of one model, with the model's name in front. */
static void keep_warnings(struct summary *summary, const struct model *model, struct warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++)
        warnings_add(&summary->warnings, "%s, %s", model_label(model).text, warnings->texts[i]);
    summary->warnings.failed |= warnings->failed;
    warnings_free(warnings);
}

/* The run's own temperatures, for their free energies. To be freed; NULL if there are none. */
static struct reweighted *reweight_to_ladder(const struct run_data *data, struct warnings *warnings)
{
    const struct result *run = &data->result;
    if (run->rung_count == 1 || data->dataset->source_count == 0) return NULL;
    struct reweighted *targets = calloc((size_t)run->rung_count, sizeof *targets);
    struct error error;
    for (int rung = 0; targets && rung < run->rung_count; rung++)
        targets[rung].temperature = run->rungs[rung].temperature;
    if (targets ? reweight(data->dataset, targets, run->rung_count, &error) : FAIL(&error, "out of memory"))
        return targets;
    warnings_add(warnings, "size %d: there is no lnz for %s: %s", run->model.size, run->path, error.message);
    free(targets);
    return NULL;
}

static void add_simulated_rows(struct table *table, const struct run_data *data, struct warnings *warnings)
{
    struct reweighted *targets = reweight_to_ladder(data, warnings);
    add_simulated_row(table, data, 0, (struct estimate){0, 0});
    for (int rung = 1; rung < data->result.rung_count; rung++)
        add_simulated_row(table, data, rung,
                          lnz_from(data->dataset, data->result.rungs->temperature, targets ? &targets[rung] : NULL));
    free(targets);
}

static void summarize_run(struct summary *summary, const struct result *outline, struct warnings *warnings)
{
    const bool blocks = summary->view == VIEW_BLOCKS;
    struct dataset dataset = {.model = outline->model};
    struct run_data data = {.dataset = outline->rung_count > 1 && !blocks ? &dataset : NULL, .wants_blocks = blocks};
    const bool read = run_data_read(&data, outline, warnings, &summary->inputs.unreadable);
    if (read && blocks) blocks_add_rows(&summary->table, &data);
    if (read && !blocks) add_simulated_rows(&summary->table, &data, warnings);
    dataset_free(&dataset);
    run_data_free(&data);
}

static void warn_of_overlap(struct warnings *warnings, const struct dataset *dataset, double temperature)
{
    if (dataset->source_count == 0) return;
    warnings_advise(warnings, (struct advice){ACTION_ADD_TEMPERATURE, temperature, dataset->model.size, NULL, 0},
                    "%s: the histograms overlap too little with T = %g, the nearest being at %g",
                    size_label(&dataset->model).text, temperature,
                    dataset->sources[dataset_nearest(dataset, 1 / temperature)].temperature);
}

static bool summarize_size(struct summary *summary, const struct result *runs, int count, struct warnings *warnings,
                           struct error *error)
{
    struct reweighted *targets = calloc((size_t)summary->target_count, sizeof *targets);
    if (!targets) return FAIL(error, "out of memory");
    for (int i = 0; i < summary->target_count; i++)
        targets[i] = (struct reweighted){.temperature = summary->targets[i], .verdict.kind = VERDICT_NO_OVERLAP};
    struct dataset dataset;
    const bool ok = gather_dataset(&dataset, runs, count, warnings, &summary->inputs.unreadable, error) &&
                    (dataset.source_count == 0 || reweight(&dataset, targets, summary->target_count, error));
    for (int i = 0; ok && i < summary->target_count; i++) {
        if (summary->view == VIEW_JACKKNIFE)
            jackknife_add_rows(&summary->table, &dataset, &targets[i]);
        else
            add_reweighted_row(&summary->table, &dataset, runs, count, &targets[i]);
        summary->covered_count += targets[i].covered;
        char subject[80];
        (void)snprintf(subject, sizeof subject, "%s, reweighted to T = %g", size_label(&dataset.model).text,
                       targets[i].temperature);
        if (targets[i].verdict.kind == VERDICT_NO_OVERLAP)
            warn_of_overlap(warnings, &dataset, targets[i].temperature);
        else if (targets[i].verdict.kind != VERDICT_OK)
            warnings_add_verdict(warnings, subject, targets[i].verdict);
    }
    if (!ok) error_prefix(error, "%s, %s", model_label(&runs->model).text, size_label(&runs->model).text);
    dataset_free(&dataset);
    free(targets);
    return ok;
}

static void add_header_alone(struct summary *summary)
{
    struct result_rung rung = {0};
    struct estimates estimates = {0};
    const struct run_data data = {.result = {.rungs = &rung}, .estimates = &estimates};
    if (summary->view == VIEW_BLOCKS)
        blocks_add_header(&summary->table);
    else if (summary->view == VIEW_JACKKNIFE)
        jackknife_add_header(&summary->table);
    else if (summary->target_count)
        add_reweighted_row(&summary->table, &(struct dataset){0}, &data.result, 1, &(struct reweighted){0});
    else
        add_simulated_row(&summary->table, &data, 0, (struct estimate){0});
    table_drop_rows(&summary->table);
}

static bool summarize(struct summary *summary, enum format format, struct error *error)
{
    const struct result *runs = summary->inputs.runs;
    for (int i = 0; i < summary->inputs.count; i++)
        if (!run_check_discard(&runs[i], error)) return false;
    for (int left = summary->inputs.count, taken; left > 0; left -= taken, runs += taken) {
        taken = summary->target_count ? runs_of_first_size(runs, left) : 1;
        struct warnings warnings = {0};
        if (!summary->target_count) summarize_run(summary, runs, &warnings);
        const bool ok = !summary->target_count || summarize_size(summary, runs, taken, &warnings, error);
        keep_warnings(summary, &runs->model, &warnings);
        if (!ok) return false;
    }
    if (summary->table.rows == 0) add_header_alone(summary);
    if (!table_write(&summary->table, format, stdout, error)) return false;
    print_warnings(NULL, &summary->warnings);
    if (!inputs_all_read(&summary->inputs.unreadable, error)) return false;
    return !summary->target_count || summary->covered_count ||
           FAIL(error, "no run can be reweighted to the temperature given with --at");
}

static bool take_target(const char *text, void *target, struct error *error)
{
    struct summary *summary = target;
    if (summary->target_count == MAX_TARGETS) return REFUSE(error, "at most %d temperatures at a time", MAX_TARGETS);
    return option_positive(text, &summary->targets[summary->target_count++], error);
}

static bool take_view(const char *text, void *target, struct error *error)
{
    static const char *const names[VIEW_COUNT] = {"results", "blocks", "jackknife"};
    return option_choose(text, names, VIEW_COUNT, target, error);
}

static bool run_summary(int argc, char **argv, struct error *error)
{
    struct summary summary = {.table.labels = LABEL_COLUMNS};
    enum format format = FORMAT_TABLE;
    const struct option_rule rules[] = {{"format", option_format, &format},
                                        {"at", take_target, &summary},
                                        {"show", take_view, &summary.view},
                                        DISCARD_RULE(summary.inputs),
                                        {0}};
    struct operands paths;
    const bool ok = options_parse(argc, argv, rules, &paths, error) &&
                    (summary.view != VIEW_BLOCKS || !summary.target_count ||
                     REFUSE(error, "--show blocks cannot go with --at, since blocks are not reweighted")) &&
                    (summary.view != VIEW_JACKKNIFE || summary.target_count ||
                     REFUSE(error, "--show jackknife needs a temperature, as in --at 2.17")) &&
                    inputs_read(&summary.inputs, paths, error) && summarize(&summary, format, error);
    inputs_free(&summary.inputs);
    table_free(&summary.table);
    warnings_free(&summary.warnings);
    return ok;
}

const struct command command_summary = {
    .name = "summary",
    .job = "every observable with its error, for each run and temperature",
    .help = "Usage: terrace summary [OPTIONS] PATH...\n\n"
            "Prints every observable with its jackknife error, and the autocorrelation times in sweeps, for each run\n"
            "and temperature. A PATH is a directory of runs or a result file. Safe while a job writes.\n\n"
            "Options:\n"
            "  --at T           reweight to T instead, pooling the runs of each model, boundary and size; may be "
            "repeated\n" DISCARD_HELP "  --show WHAT      results (the default); blocks for the means of each block; "
            "with --at, jackknife for its samples\n"
            "  --format FORMAT  table (the default), tsv or json\n\n"
            "Examples:\n"
            "  terrace summary runs/ladder\n"
            "  terrace summary --at 2.1685 --format tsv runs/scan runs/scan-seed2 > critical.tsv\n",
    .run = run_summary};
