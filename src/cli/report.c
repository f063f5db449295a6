#include "report/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/command.h"
#include "cli/inputs.h"
#include "report/figure/gnuplot.h"
#include "store/disk.h"

/* "report" in the directory that the path is, or lies in. To be freed; NULL if memory runs out. */
static char *directory_beside(const char *path)
{
    struct stat facts;
    const bool is_directory = stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
    const int kept = is_directory ? (int)strlen(path) : (int)(disk_name(path) - path);
    const char *slash = kept && path[kept - 1] != '/' ? "/" : "";
    char *directory;
    return asprintf(&directory, "%.*s%sreport", kept, path, slash) < 0 ? NULL : directory;
}

static bool make_report(struct report *report, const char *output, const char *first_path, struct error *error)
{
    char *directory = output ? strdup(output) : directory_beside(first_path);
    const bool ok = directory ? report_write(report, directory, error) : FAIL(error, "out of memory");
    if (ok) (void)printf("%s/" REPORT_PAGE "\n", directory);
    free(directory);
    print_warnings(NULL, &report->troubles);
    return ok;
}

static bool run_report(int argc, char **argv, struct error *error)
{
    struct inputs inputs = {0};
    struct analysis analysis = {.inputs = &inputs};
    struct report report = {.analysis = &analysis};
    const char *output = NULL;
    const struct option_rule rules[] = {{"output", option_text, &output},
                                        {"pdf", NULL, &report.wants_pdf},
                                        DISCARD_RULE(inputs),
                                        ANALYSIS_RULES(analysis.options),
                                        {0}};
    struct operands paths;
    const bool ok = options_parse(argc, argv, rules, &paths, error) && inputs_read(&inputs, paths, error) &&
                    (inputs.count > 0 || inputs_all_read(&inputs.unreadable, error)) &&
                    gnuplot_check(report.wants_pdf, error) && analysis_run(&analysis, error) &&
                    make_report(&report, output, paths.items[0], error) && inputs_warn(&analysis, error) &&
                    (report.troubles.count == 0 || FAIL(error, "the page lacks some of its figures"));
    warnings_free(&report.troubles);
    analysis_free(&analysis);
    inputs_free(&inputs);
    return ok;
}

const struct command command_report = {
    .name = "report",
    .job = "figures, and one HTML page that holds them and the tables",
    .help =
        "Usage: terrace report [OPTIONS] PATH...\n\n"
        "Analyzes the runs and writes report/index.html in the directory of the first PATH, then prints that name.\n"
        "Beside the page, each figure is an SVG file with its data and its gnuplot script. An earlier report is\n"
        "replaced. A PATH is a directory of runs or a result file.\n\n"
        "Options:\n"
        "  --output DIR     write the report in this directory\n"
        "  --pdf            draw each figure as a PDF too\n" DISCARD_HELP ANALYSIS_HELP "\n"
        "Examples:\n"
        "  terrace report runs/scan\n"
        "  terrace report --min-size 29 --output talk runs/scan runs/scan-seed2\n",
    .run = run_report};
