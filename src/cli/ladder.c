/* All that this command prints is valid in a settings file: its verdicts are comments. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "analysis/ladder_advice.h"
#include "base/number.h"
#include "cli/command.h"
#include "cli/inputs.h"
#include "model/parameters.h"
#include "report/escape.h"
#include "settings/settings.h"

enum { FEW_ROUND_TRIPS = 10, LINE_WIDTH = 100 };

/* Each is 0 unless given. */
struct ladder_options {
    double rate;
    int count;
};

static void print_rungs(const struct result *run, const struct ladder_advice *advice)
{
    (void)puts("#   T           from the cold end   swap rate with the next");
    for (int rung = 0; rung < run->rung_count; rung++) {
        const struct traffic *traffic = &run->rungs[rung].traffic;
        const double seen = (double)traffic->rising + (double)traffic->falling;
        char flow[16] = "-";
        if (seen > 0) (void)snprintf(flow, sizeof flow, "%.2f", (double)traffic->rising / seen);
        (void)printf("#   %-11.7g ", run->rungs[rung].temperature);
        if (rung + 1 == run->rung_count)
            (void)puts(flow);
        else
            (void)printf("%-19s %.3f%s\n", flow, traffic_swap_rate(traffic),
                         advice->is_bottleneck && rung == advice->weakest ? "  <--" : "");
    }
}

static void print_verdict(const struct result *run, const struct ladder_advice *advice, double rate)
{
    const struct result_rung *weakest = &run->rungs[advice->weakest];
    const int64_t trips = run->rungs[0].traffic.round_trips;
    (void)printf("# %s between T = %.7g and %.7g, with a swap rate of %.3f.\n",
                 advice->is_bottleneck || advice->is_broken ? "The bottleneck is"
                                                            : "No pair stands out. The weakest is",
                 weakest[0].temperature, weakest[1].temperature, traffic_swap_rate(&weakest->traffic));
    (void)printf("# Round trips: %" PRId64 "%s.\n", trips,
                 trips < FEW_ROUND_TRIPS ? ", too few for the cold end to gain from the warm one" : "");
    (void)printf("# For a swap rate of %g this range needs %s%.0f temperatures; it has %d.\n", rate,
                 advice->is_broken ? "at least " : "", ladder_advice_count(advice, rate), run->rung_count);
}

static void print_setting(const double *temperatures, int count)
{
    int width = printf("ladder = { temperatures = [");
    for (int i = 0; i < count; i++) {
        if (i > 0) width += printf(",");
        if (width > LINE_WIDTH) width = printf("\n ") - 1;
        width += printf("%s%s", i ? " " : "", number_format(temperatures[i]).text);
    }
    (void)puts("]; };");
}

/* Unless asked to, it takes no temperature away: the analysis gains from them even where the swaps do not. */
static bool print_proposal(const struct result *run, const struct ladder_advice *advice, struct ladder_options options,
                           struct error *error)
{
    const double needed = options.rate > 0 ? ladder_advice_count(advice, options.rate)
                                           : fmax(ladder_advice_count(advice, ADVICE_BEST_RATE), run->rung_count);
    const int count = options.count ? options.count : (int)fmin(needed, SETTINGS_MAX_TEMPERATURES);
    double temperatures[SETTINGS_MAX_TEMPERATURES];
    if (!ladder_propose(run, count, temperatures, error)) return false;
    if (advice->is_broken)
        (void)printf("# A pair never swapped, so these %d are a first step: run them and ask again.\n", count);
    else
        (void)printf("# These %d should all swap at about %.2f.\n", count, ladder_advice_rate(advice, count));
    (void)puts("# They are for this size and model, and need a new output directory.");
    print_setting(temperatures, count);
    return true;
}

static bool judge(const struct result *run, struct ladder_options options, struct error *error)
{
    char *path = escape_plain(run->path);
    if (!path) return FAIL(error, "out of memory");
    (void)printf("# %s: size = %d, %s\n", path, run->model.size, model_label(&run->model).text);
    free(path);
    if (run->rung_count == 1) {
        (void)puts("# It has one temperature, so there is no ladder to judge.");
        return true;
    }
    const struct ladder_advice advice = ladder_advise(run);
    if (advice.fewest_tries < ADVICE_LEAST_TRIES) {
        (void)printf("# Too few swaps to judge: a pair has had %" PRId64
                     " tries since the warm-up, and each needs %d. %s\n",
                     advice.fewest_tries, ADVICE_LEAST_TRIES,
                     run->progress.complete ? "Raise run.sweeps." : "Ask again after a later checkpoint.");
        return true;
    }
    print_rungs(run, &advice);
    print_verdict(run, &advice, options.rate > 0 ? options.rate : ADVICE_BEST_RATE);
    return print_proposal(run, &advice, options, error);
}

static bool take_rate(const char *text, void *target, struct error *error)
{
    double *rate = target;
    return (option_positive(text, rate, error) && *rate < 1) ||
           REFUSE(error, "'%s' is not a number between 0 and 1, such as 0.4", text);
}

static bool take_count(const char *text, void *target, struct error *error)
{
    int *count = target;
    return (option_whole(text, count, error) && *count >= 2 && *count <= SETTINGS_MAX_TEMPERATURES) ||
           REFUSE(error, "'%s' is not a whole number from 2 to %d", text, SETTINGS_MAX_TEMPERATURES);
}

static bool run_ladder(int argc, char **argv, struct error *error)
{
    struct ladder_options options = {0};
    const struct option_rule rules[] = {{"rate", take_rate, &options.rate}, {"count", take_count, &options.count}, {0}};
    struct operands paths;
    struct inputs inputs = {0};
    bool ok = options_parse(argc, argv, rules, &paths, error) && inputs_read(&inputs, paths, error);
    for (int i = 0; ok && i < inputs.count; i++) {
        if (i > 0) (void)putchar('\n');
        ok = judge(&inputs.runs[i], options, error);
    }
    ok = ok && inputs_all_read(&inputs.unreadable, error);
    inputs_free(&inputs);
    return ok;
}

const struct command command_ladder = {
    .name = "ladder",
    .job = "judge the ladders used, and print better ones as settings to paste",
    .help = "Usage: terrace ladder [OPTIONS] PATH...\n\n"
            "For each run, names the pair of temperatures that swaps least, says how many temperatures the range\n"
            "needs, and prints a ladder with equal swap rates to paste over the old one. A PATH is a directory of\n"
            "runs or a result file. Safe while a job writes.\n\n"
            "Options:\n"
            "  --rate RATE  print the fewest temperatures that swap at this rate; without it, enough for 0.4\n"
            "               but no fewer than the run has\n"
            "  --count N    print exactly N temperatures, such as one for each core\n\n"
            "Examples:\n"
            "  terrace ladder runs/wide\n"
            "  terrace ladder --count 32 runs/scan/eps0_L119.h5\n",
    .run = run_ladder};
