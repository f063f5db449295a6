#include "analysis/gather.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The temperatures of a run that share one weakness. */
struct weakness {
    int count;
    double coldest, warmest, fewest_independent;
};

static struct weakness find_weakness(const struct run_data *data, enum soundness soundness)
{
    struct weakness found = {.fewest_independent = INFINITY};
    for (int rung = 0; rung < data->result.rung_count; rung++) {
        if (data->estimates[rung].soundness != soundness) continue;
        found.warmest = data->result.rungs[rung].temperature;
        if (found.count++ == 0) found.coldest = found.warmest;
        found.fewest_independent = fmin(found.fewest_independent, data->estimates[rung].independent);
    }
    return found;
}

/* Rounded up to one digit, for advice. */
static double round_up(double x)
{
    const double unit = pow(10, floor(log10(fmax(x, 1))));
    return ceil(fmax(x, 1) / unit) * unit;
}

static void advise_length(char *advice, size_t size, const struct progress *progress, double independent)
{
    const double done = (double)progress->rounds * progress->round_sweeps;
    const double needed =
        fmax(done * fmax(2, ENOUGH_INDEPENDENT_SAMPLES / fmax(independent, 1)), FEWEST_BLOCKS * progress->round_sweeps);
    if (!progress->complete && (double)progress->rounds_wanted * progress->round_sweeps >= needed)
        (void)snprintf(advice, size, "let the run finish");
    else
        (void)snprintf(advice, size, "extend the run with --set run.sweeps=%.0f or more", round_up(needed));
}

static void advise_warmup(char *advice, size_t size, const struct progress *progress)
{
    const double rounds = 2 * (double)progress->warmup_rounds + (double)progress->rounds / 2;
    (void)snprintf(advice, size, "run it anew, in another output directory, with --set run.warmup=%.0f",
                   round_up(rounds * progress->round_sweeps));
}

static void remark_on_weakness(const struct run_data *data, enum soundness soundness, struct remarks *remarks)
{
    const struct result *run = &data->result;
    const struct weakness weak = find_weakness(data, soundness);
    if (weak.count == 0) return;
    char where[128], advice[128];
    if (weak.count == 1)
        (void)snprintf(where, sizeof where, "T = %g", weak.coldest);
    else
        (void)snprintf(where, sizeof where, "%d of %d temperatures, from %g to %g,", weak.count, run->rung_count,
                       weak.coldest, weak.warmest);
    if (soundness == UNSOUND_DRIFT)
        advise_warmup(advice, sizeof advice, &run->progress);
    else
        advise_length(advice, sizeof advice, &run->progress, weak.fewest_independent);
    remarks_add(remarks, "size %d, seed %" PRIu64 ": at %s %s; %s", run->model.size, run->seed, where,
                soundness_trouble(soundness), advice);
}

static bool read_estimates(struct run_data *data, const struct result *outline, struct error *error)
{
    struct result *run = &data->result;
    if (!result_read(run, outline->path, RESULT_WITH_HISTOGRAMS, error)) return false;
    if (run->id != outline->id) return FAIL(error, "%s has just been replaced by another run", outline->path);
    data->estimates = calloc((size_t)run->rung_count, sizeof *data->estimates);
    if (!data->estimates) return FAIL(error, "%s: out of memory", outline->path);
    for (int rung = 0; rung < run->rung_count; rung++)
        data->estimates[rung] = record_estimates(run->rungs[rung].record, &run->model, run->rungs[rung].temperature);
    return true;
}

bool run_data_read(struct run_data *data, const struct result *outline, struct remarks *remarks,
                   struct remarks *unreadable)
{
    struct error error;
    *data = (struct run_data){0};
    if (!read_estimates(data, outline, &error)) {
        remarks_add(unreadable, "%s", error.message);
        run_data_free(data);
        return false;
    }
    for (enum soundness soundness = SOUNDNESS_COUNT - 1; soundness > SOUND; soundness--)
        remark_on_weakness(data, soundness, remarks);
    return true;
}

void run_data_free(struct run_data *data)
{
    result_free(&data->result);
    free(data->estimates);
    data->estimates = NULL;
}

int runs_of_first_model(const struct result *runs, int count)
{
    int same = 1;
    while (same < count && model_same_physics(&runs[same].model, &runs->model)) same++;
    return same;
}

int runs_of_first_size(const struct result *runs, int count)
{
    int same = 1;
    while (same < count && runs[same].model.size == runs->model.size) same++;
    return runs_of_first_model(runs, same);
}

bool gather_pool(struct pool *pool, const struct result *runs, int count, struct remarks *remarks,
                 struct remarks *unreadable, struct error *error)
{
    *pool = (struct pool){.model = runs->model};
    bool ok = true;
    for (const struct result *run = runs; ok && run < runs + count; run++) {
        struct run_data data;
        if (!run_data_read(&data, run, remarks, unreadable)) continue;
        const struct result_rung *rungs = data.result.rungs;
        for (int rung = 0; ok && rung < data.result.rung_count; rung++)
            ok = pool_add(pool, rungs[rung].record, run->path, rungs[rung].temperature, &data.estimates[rung], error);
        run_data_free(&data);
    }
    return ok;
}
