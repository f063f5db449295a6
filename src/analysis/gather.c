#include "analysis/gather.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "model/phases.h"
#include "store/records.h"
#include "update/sampler.h"

static const double SHARES_TO_DISCARD[] = {0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5};
enum { SHARE_COUNT = sizeof SHARES_TO_DISCARD / sizeof *SHARES_TO_DISCARD };

/* The temperatures of a run that share one verdict. */
struct weak_rungs {
    int count;
    double coldest, warmest, fewest_independent;
    bool remember_start;
};

static bool remembers_start(const struct estimates *estimates)
{
    return estimates->verdict == VERDICT_DISAGREE || (estimates->verdict >= VERDICT_DRIFT && estimates->drifts);
}

static struct weak_rungs find_weak_rungs(const struct run_data *data, enum verdict verdict)
{
    struct weak_rungs found = {.fewest_independent = INFINITY};
    for (int rung = 0; rung < data->result.rung_count; rung++) {
        if (data->estimates[rung].verdict != verdict) continue;
        found.remember_start |= remembers_start(&data->estimates[rung]);
        found.warmest = data->result.rungs[rung].temperature;
        if (found.count++ == 0) found.coldest = found.warmest;
        found.fewest_independent =
            fmin(found.fewest_independent, data->estimates[rung].independent / data->estimates[rung].copies_in_block);
    }
    return found;
}

/* Rounded up to one digit, for advice. */
static double round_up(double x)
{
    const double unit = pow(10, floor(log10(fmax(x, 1))));
    return ceil(fmax(x, 1) / unit) * unit;
}

/* The least share that ends the alarm leaves a bias just below it, so the next is better. 0 if there is none. */
static double curing_share(unsigned cures)
{
    const unsigned with_margin = cures & cures << 1;
    return cures ? SHARES_TO_DISCARD[__builtin_ctz(with_margin ? with_margin : cures)] : 0;
}

static struct advice advise_on_run(const struct run_data *data, enum verdict verdict, struct weak_rungs weak)
{
    const struct progress *progress = &data->result.progress;
    const double rounds = (double)progress->rounds, copies = (double)progress->copies;
    struct advice advice = {action_for(verdict), 0, data->result.model.size, data->result.path,
                            weak.remember_start ? curing_share(data->cures) : 0};
    if (data->result.stage > 0 && progress->complete && verdict != VERDICT_UNSTABLE) {
        advice.action = ACTION_EXTEND_STUDY;
    } else if (verdict == VERDICT_DRIFT || verdict == VERDICT_DISAGREE) {
        advice.action = ACTION_RESTART;
        advice.value = round_up((2 * (double)progress->warmup_rounds + rounds / copies / 2) * progress->round_sweeps);
    } else if (advice.action == ACTION_LENGTHEN && !progress->complete) {
        advice.action = ACTION_FINISH;
    } else if (advice.action == ACTION_LENGTHEN) {
        const double factor = fmax(2, ENOUGH_INDEPENDENT_SAMPLES / fmax(weak.fewest_independent, 1));
        advice.value = round_up(fmax(rounds * factor, FEWEST_BLOCKS * copies) * progress->round_sweeps);
    }
    return advice;
}

static void warn_of_verdict(const struct run_data *data, enum verdict verdict, struct warnings *warnings)
{
    const struct result *run = &data->result;
    const struct weak_rungs weak = find_weak_rungs(data, verdict);
    if (weak.count == 0) return;
    char where[128];
    if (weak.count == 1)
        (void)snprintf(where, sizeof where, "T = %g", weak.coldest);
    else
        (void)snprintf(where, sizeof where, "%d of %d temperatures, from %g to %g,", weak.count, run->rung_count,
                       weak.coldest, weak.warmest);
    warnings_advise(warnings, advise_on_run(data, verdict, weak), "size %d, seed %" PRIu64 ": in %s at %s %s%s",
                    run->model.size, run->seed, run->path, where, VERDICTS[verdict].trouble,
                    verdict == VERDICT_DISAGREE ? "; they are its own copies" : "");
}

/* A stretch is under 2% of a lone copy's run, and rounding by so little is not worth a warning. */
static void warn_of_what_is_missing(const struct run_data *data, struct warnings *warnings)
{
    const struct result *run = &data->result;
    if (!run->progress.complete)
        warnings_advise(warnings, (struct advice){ACTION_FINISH, 0, run->model.size, run->path, 0},
                        "size %d, seed %" PRIu64 ": %s is unfinished, with %.0f%% done", run->model.size, run->seed,
                        run->path, floor(100 * progress_share_done(&run->progress)));
    if (data->discarded > run->discard + 0.02)
        warnings_add(warnings,
                     "size %d, seed %" PRIu64 ": the first %.3g%% of %s is left out, not %g%%, since only whole "
                     "stretches can be",
                     run->model.size, run->seed, 100 * data->discarded, run->path, 100 * run->discard);
}

static bool read_rung(struct run_data *data, struct records *records, int rung, struct error *error)
{
    if (!records_read(records, rung, error)) return false;
    data->discarded = records->discarded;
    data->result.rungs[rung] = records->rung;
    data->result.rungs[rung].record = NULL;
    data->estimates[rung] = record_estimates(records->rung.record, &data->result.model, records->rung.temperature);
    return true;
}

static struct phase_signs signs_at(const struct run_data *data, const struct records *records, int rung)
{
    return estimates_phase_signs(&data->estimates[rung],
                                 update_moves_layers(data->result.update, records->sampler_version));
}

/* It spoils the record. */
static unsigned find_cures(const struct run_data *data, const struct result_rung *rung)
{
    unsigned cures = 0;
    for (int i = 0; i < SHARE_COUNT; i++) {
        if (record_discard(rung->record, SHARES_TO_DISCARD[i]) <= data->discarded) continue;
        const enum verdict verdict = record_estimates(rung->record, &data->result.model, rung->temperature).verdict;
        cures |= (unsigned)(verdict < VERDICT_DRIFT) << i;
    }
    return cures;
}

static bool read_rungs(void *context, struct records *records, struct error *error)
{
    struct run_data *data = context;
    struct result *run = &data->result;
    if (data->dataset) dataset_free(data->dataset);
    run->progress = records->progress;
    data->cures = (1U << SHARE_COUNT) - 1;
    const int warmest = run->rung_count - 1;
    if (!read_rung(data, records, warmest, error)) return false;
    const bool warmest_mixes =
        phases_mix_freely(&run->model, run->rungs[warmest].temperature, signs_at(data, records, warmest));
    for (int rung = 0; rung <= warmest; rung++) {
        if (!read_rung(data, records, rung, error)) return false;
        const double temperature = run->rungs[rung].temperature;
        struct estimates *estimates = &data->estimates[rung];
        const bool may_miss = phase_may_be_missed(&run->model, temperature, signs_at(data, records, rung));
        estimates->verdict =
            verdict_in_ladder(estimates->verdict, may_miss, warmest_mixes, (double)run->rungs->traffic.round_trips);
        if (data->dataset &&
            !dataset_add(data->dataset, records->rung.record, run->path, temperature, estimates, error)) {
            error_prefix(error, "%s", run->path);
            return false;
        }
        for (int block = 0; data->blocks && block < RECORD_BLOCKS; block++)
            record_block_sums(records->rung.record, block, data->blocks[rung][block]);
        if (remembers_start(estimates)) data->cures &= find_cures(data, &records->rung);
    }
    return true;
}

bool run_data_read(struct run_data *data, const struct result *outline, struct warnings *warnings,
                   struct warnings *unreadable)
{
    const size_t count = (size_t)outline->rung_count;
    data->result = *outline;
    data->result.rungs = calloc(count, sizeof *data->result.rungs);
    data->estimates = calloc(count, sizeof *data->estimates);
    data->blocks = data->wants_blocks ? calloc(count, sizeof *data->blocks) : NULL;
    struct error error;
    const bool ok = data->estimates && data->result.rungs && (data->blocks || !data->wants_blocks)
                        ? records_visit(outline, (struct records_visit){read_rungs, data}, &error)
                        : FAIL(&error, "%s: out of memory", outline->path);
    if (!ok) {
        warnings_add(unreadable, "%s", error.message);
        run_data_free(data);
        return false;
    }
    for (enum verdict verdict = VERDICT_COUNT - 1; verdict > VERDICT_OK; verdict--)
        warn_of_verdict(data, verdict, warnings);
    warn_of_what_is_missing(data, warnings);
    return true;
}

void run_data_free(struct run_data *data)
{
    free(data->result.rungs);
    free(data->estimates);
    free(data->blocks);
    *data = (struct run_data){0};
}

bool gather_dataset(struct dataset *dataset, const struct result *runs, int count, struct warnings *warnings,
                    struct warnings *unreadable, struct error *error)
{
    *dataset = (struct dataset){.model = runs->model};
    bool ok = true;
    for (const struct result *run = runs; ok && run < runs + count; run++) {
        struct dataset own = {.model = runs->model}; /* so that a file that fails half way leaves nothing behind */
        struct run_data data = {.dataset = &own};
        if (run_data_read(&data, run, warnings, unreadable)) ok = dataset_merge(dataset, &own, error);
        dataset_free(&own);
        run_data_free(&data);
    }
    return ok;
}
