#include "analysis/analysis.h"
#include "cli/command.h"
#include "cli/inputs.h"
#include "report/table/answer.h"
#include "report/table/latex.h"
#include "report/table/listings.h"
#include "report/table/overview.h"

static bool write_overviews(const struct analysis *analysis, struct error *error)
{
    for (int i = 0; i < analysis->model_count; i++) {
        if (i > 0) (void)putchar('\n');
        if (!overview_write(&analysis->models[i], stdout, error)) return false;
    }
    return overview_compare(analysis, stdout, error);
}

/* People get the results in two lengths. Scripts get the whole row with either. */
enum { SHOW_DETAILS = LISTING_COUNT, SHOW_COUNT };

/* Only the answer has this format, and no other table. */
enum { FORMAT_LATEX = FORMAT_COUNT };

static bool write_answer(const struct analysis *analysis, struct error *error)
{
    if (!answer_write(analysis, stdout, error)) return false;
    if (analysis->model_count > 0)
        (void)puts("\nBrackets hold the total error of the last digits. For more: --show details");
    return true;
}

static bool write_analysis(const struct analysis *analysis, int show, int format, struct error *error)
{
    if (format == FORMAT_LATEX) {
        latex_write(analysis, stdout);
        return true;
    }
    if (format == FORMAT_TABLE && show == LISTING_RESULTS) return write_answer(analysis, error);
    if (format == FORMAT_TABLE && show == SHOW_DETAILS) return write_overviews(analysis, error);
    struct table table = {0};
    listing_fill(&table, show == SHOW_DETAILS ? LISTING_RESULTS : (enum listing)show, analysis->models,
                 analysis->model_count);
    const bool ok = table_write(&table, (enum format)format, stdout, error);
    table_free(&table);
    return ok;
}

static bool take_listing(const char *text, void *target, struct error *error)
{
    static const char *const names[SHOW_COUNT] = {"results",   "crossings",  "fits",  "effective",
                                                  "roughness", "parameters", "peaks", "details"};
    return option_choose(text, names, SHOW_COUNT, target, error);
}

static bool take_format(const char *text, void *target, struct error *error)
{
    static const char *const names[FORMAT_LATEX + 1] = {"table", "tsv", "json", "latex"};
    return option_choose(text, names, FORMAT_LATEX + 1, target, error);
}

static bool run_analyze(int argc, char **argv, struct error *error)
{
    int format = FORMAT_TABLE;
    struct inputs inputs = {0};
    struct analysis analysis = {.inputs = &inputs};
    int listing = LISTING_RESULTS;
    const struct option_rule rules[] = {{"format", take_format, &format},
                                        {"show", take_listing, &listing},
                                        DISCARD_RULE(inputs),
                                        ANALYSIS_RULES(analysis.options),
                                        {0}};
    struct operands paths;
    const bool ok = options_parse(argc, argv, rules, &paths, error) &&
                    (format != FORMAT_LATEX || listing == LISTING_RESULTS ||
                     REFUSE(error, "--format latex gives the results, so it cannot go with another --show")) &&
                    inputs_read(&inputs, paths, error) && analysis_run(&analysis, error) &&
                    write_analysis(&analysis, listing, format, error) && inputs_warn(&analysis, error);
    analysis_free(&analysis);
    inputs_free(&inputs);
    return ok;
}

const struct command command_analyze = {
    .name = "analyze",
    .job = "crossings, T_c, exponents and the Coulomb-gas coupling of each model",
    .help = "Usage: terrace analyze [OPTIONS] PATH...\n\n"
            "Finds T_c, the exponents and the Coulomb-gas coupling of each model, with statistical and systematic\n"
            "errors. Runs of one model and size are pooled. A PATH is a directory of runs or a result file.\n\n"
            "Options:\n" DISCARD_HELP ANALYSIS_HELP "  --show WHAT      results (the default), details, crossings, "
            "fits, effective, roughness, parameters or peaks\n"
            "  --format FORMAT  table (the default), tsv, json, or latex for the results as a table for a paper\n\n"
            "Examples:\n"
            "  terrace analyze runs/scan\n"
            "  terrace analyze --format tsv runs/scan runs/scan-seed2 > results.tsv\n"
            "  terrace analyze --show effective --tc 2.1685 runs/scan/eps0_L*.h5\n",
    .run = run_analyze};
