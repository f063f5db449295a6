#include "report/table/status.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/ladder_advice.h"
#include "base/number.h"
#include "report/escape.h"

enum { RATES_IN_A_LINE = 16 };

static const char *state_of(const struct run_status *status)
{
    const struct progress *progress = &status->run.progress;
    if (status->run.rung_count == 0) return status->held ? "starting" : "not_begun";
    if (progress->complete) return status->ended_empty ? "no_samples" : "complete";
    if (!status->held) return "stopped";
    return progress->warmup_rounds < progress->warmup_rounds_wanted ? "warming_up" : "measuring";
}

static double seconds_left(const struct progress *progress)
{
    if (progress->complete) return 0;
    return progress->seconds_per_round > 0 ? progress_rounds_left(progress) * progress->seconds_per_round : NAN;
}

static double waiting_share(const struct progress *progress)
{
    return progress->rank_seconds > 0 ? progress->waiting_share : NAN;
}

static void add_percent(struct table *table, const char *name, double percent)
{
    char text[16] = "-";
    if (!isnan(percent)) (void)snprintf(text, sizeof text, "%.0f%%", percent);
    table_add_text(table, name, text);
}

static void add_sweeps(struct table *table, const struct progress *progress)
{
    table_add_rounded(table, "sweeps", round((double)progress->rounds * progress->round_sweeps), 12);
    table_add_rounded(table, "sweeps_wanted", round((double)progress->rounds_wanted * progress->round_sweeps), 12);
}

/* False until a checkpoint after the warm-up, and for a single temperature. */
static bool has_swaps(const struct result *run)
{
    return run->rung_count > 1 && run->rungs[0].traffic.swaps_tried > 0;
}

static void add_round_trips(struct table *table, const struct result *run)
{
    const double trips = has_swaps(run) ? (double)run->rungs[0].traffic.round_trips : NAN;
    const double cpu = run->progress.cpu_seconds;
    table_add_rounded(table, "round_trips", trips, 12);
    table_add_rounded(table, "trips_per_cpu_s", cpu > 0 ? trips / cpu : NAN, 2);
}

/* 0 unless all runs lie under the directory of the first. */
static size_t shared_directory_length(const struct run_status *statuses, int count)
{
    const char *first = statuses[0].run.path, *slash = strrchr(first, '/');
    const size_t length = slash ? (size_t)(slash + 1 - first) : 0;
    for (int i = 1; i < count; i++)
        if (strncmp(statuses[i].run.path, first, length) != 0) return 0;
    return length;
}

static void add_copies(struct table *table, const struct run_status *status)
{
    const int64_t copies = status->run.progress.copies;
    table_add_rounded(table, "copies", copies > 0 ? (double)copies : NAN, 12);
    table_add_flag(table, "disagree", status->copies_disagree);
}

static void add_time_left(struct table *table, const struct progress *progress)
{
    const double left = seconds_left(progress);
    char text[64] = "-";
    if (left > 0)
        (void)snprintf(text, sizeof text, "%s%s", progress->blocked_by == VERDICT_OK ? "" : "up to ",
                       duration_format(left).text);
    table_add_text(table, "left", text);
}

static void add_row_for_people(struct table *table, const struct run_status *status, size_t shared)
{
    const struct progress *progress = &status->run.progress;
    if (status->task >= 0) table_add_count(table, "task", (uint64_t)status->task);
    table_add_text(table, "file", status->run.path + shared);
    table_add_text(table, "state", state_of(status));
    add_percent(table, "done", floor(100 * progress_share_done(progress)));
    add_sweeps(table, progress);
    add_time_left(table, progress);
    table_add_rounded(table, "ranks", progress->ranks > 0 ? (double)progress->ranks : NAN, 12);
    add_percent(table, "waiting", 100 * waiting_share(progress));
    add_round_trips(table, &status->run);
    add_copies(table, status);
    table_end_row(table);
}

static void write_rates(const struct result *run, const char *name, FILE *stream)
{
    if (!has_swaps(run)) {
        (void)fprintf(stream, "%s: swap rates come with the first checkpoint after the warm-up\n", name);
        return;
    }
    (void)fprintf(stream, "%s: swap rates from T = %.7g to %.7g", name, run->rungs[0].temperature,
                  run->rungs[run->rung_count - 1].temperature);
    for (int pair = 0; pair + 1 < run->rung_count; pair++) {
        const double rate = traffic_swap_rate(&run->rungs[pair].traffic);
        if (pair % RATES_IN_A_LINE == 0) (void)fputc('\n', stream);
        (void)fprintf(stream, isnan(rate) ? "     -" : "  %.2f", rate);
    }
    (void)fputc('\n', stream);
}

static void write_totals(const struct run_status *statuses, int count, FILE *stream)
{
    int complete = 0;
    double cpu_seconds = 0;
    for (const struct run_status *status = statuses; status < statuses + count; status++) {
        complete += status->run.progress.complete && !status->ended_empty;
        cpu_seconds += status->run.progress.cpu_seconds;
    }
    (void)fprintf(stream, "\nComplete: %d of %d runs. CPU time: %s.\n", complete, count,
                  duration_format(cpu_seconds).text);
}

static bool write_for_people(const struct run_status *statuses, int count, FILE *stream, struct error *error)
{
    if (count == 0) return true;
    const size_t shared = shared_directory_length(statuses, count);
    struct table table = {.labels = count == 1 ? 0 : statuses[0].task < 0 ? 1 : 2};
    for (int i = 0; i < count; i++) add_row_for_people(&table, &statuses[i], shared);
    bool ok = table_write(&table, FORMAT_TABLE, stream, error);
    for (int i = 0, ladders = 0; ok && i < count; i++) {
        if (statuses[i].run.rung_count < 2) continue;
        if (ladders++ == 0) (void)fputc('\n', stream);
        char *name = escape_plain(statuses[i].run.path + shared);
        ok = name || FAIL(error, "out of memory");
        if (ok) write_rates(&statuses[i].run, name, stream);
        free(name);
    }
    if (ok && count > 1) write_totals(statuses, count, stream);
    table_free(&table);
    return ok;
}

static void add_row_for_scripts(struct table *table, const struct run_status *status, int pair)
{
    const struct result *run = &status->run;
    const bool has_pair = pair + 1 < run->rung_count;
    table_add_text(table, "file", run->path);
    table_add_number(table, "task", status->task < 0 ? NAN : (double)status->task);
    table_add_count(table, "size", (uint64_t)run->model.size);
    table_add_parameters(table, &run->model, COLUMNS_LEADING);
    table_add_parameters(table, &run->model, COLUMNS_OF_FORMAT_1);
    table_add_count(table, "seed", run->seed);
    table_add_text(table, "state", state_of(status));
    table_add_number(table, "done", progress_share_done(&run->progress));
    add_sweeps(table, &run->progress);
    table_add_number(table, "seconds_left", seconds_left(&run->progress));
    table_add_number(table, "wall_seconds", run->progress.wall_seconds);
    table_add_number(table, "cpu_seconds", run->progress.cpu_seconds);
    table_add_count(table, "ranks", (uint64_t)run->progress.ranks);
    table_add_number(table, "waiting", waiting_share(&run->progress));
    add_round_trips(table, run);
    table_add_number(table, "T", pair < run->rung_count ? run->rungs[pair].temperature : NAN);
    table_add_number(table, "T_next", has_pair ? run->rungs[pair + 1].temperature : NAN);
    table_add_count(table, "swaps_tried", has_pair ? (uint64_t)run->rungs[pair].traffic.swaps_tried : 0);
    table_add_number(table, "swap_rate", has_pair ? traffic_swap_rate(&run->rungs[pair].traffic) : NAN);
    table_add_parameters(table, &run->model, COLUMNS_OF_FORMAT_2);
    add_copies(table, status);
    table_add_text(table, "blocked_by",
                   run->progress.blocked_by == VERDICT_OK ? "none" : VERDICTS[run->progress.blocked_by].name);
    table_add_parameters(table, &run->model, COLUMNS_NEWEST);
    table_end_row(table);
}

bool run_status_write(const struct run_status *statuses, int count, enum format format, FILE *stream,
                      struct error *error)
{
    if (format == FORMAT_TABLE) return write_for_people(statuses, count, stream, error);
    struct table table = {0};
    for (int i = 0; i < count; i++)
        for (int pair = 0; pair == 0 || pair + 1 < statuses[i].run.rung_count; pair++)
            add_row_for_scripts(&table, &statuses[i], pair);
    if (count == 0) {
        add_row_for_scripts(&table, &(struct run_status){.run.path = ""}, 0);
        table_drop_rows(&table);
    }
    const bool ok = table_write(&table, format, stream, error);
    table_free(&table);
    return ok;
}
