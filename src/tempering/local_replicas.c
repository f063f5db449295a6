#include "tempering/local_replicas.h"

#include <stdlib.h>
#include <string.h>

#include "settings/copies.h"

static bool make_histograms(struct rung *rung, const struct model *model, int copies)
{
    if (rung->copy == 0) {
        rung->record = malloc(sizeof *rung->record);
        if (!rung->record) return false;
        record_init(rung->record, model);
        rung->record->copies = copies;
    }
    if (copies == 1) return true;
    rung->block = malloc(sizeof *rung->block);
    if (!rung->block) return false;
    block_init(rung->block, model);
    if (rung->record) rung->pooled = calloc((size_t)record_groups(copies), sizeof *rung->pooled);
    return rung->pooled || !rung->record;
}

static bool make_series(struct rung *rung, struct kept_plan plan)
{
    if (rung->copy < plan.holders && !kept_create(&rung->candidates, plan, kept_candidates(plan))) return false;
    if (rung->copy > 0) return true;
    rung->trace = malloc(sizeof *rung->trace);
    if (!rung->trace) return false;
    trace_init(rung->trace, rung->place);
    return kept_create(&rung->kept, plan, plan.wanted);
}

/* A lone copy mostly has a rank for each temperature. */
static bool expects_lanes(const struct run_settings *settings)
{
    return batch_has_lanes(&settings->model, settings->update) && settings->copies > 1 &&
           run_usable_ranks(settings) >= FEWEST_IN_LANES;
}

bool local_replicas_create(struct local_replicas *replicas, const struct comm *comm, const struct run_header *header,
                           struct interrupt interrupt, struct error *error)
{
    const struct run_settings *settings = &header->settings;
    const struct partition partition = run_partition(header, comm->size);
    const int first = partition_first(partition, comm->rank);
    const int count = partition_first(partition, comm->rank + 1) - first;
    *replicas = (struct local_replicas){.comm = comm,
                                        .partition = partition,
                                        .temperature_count = settings->temperature_count,
                                        .copies = (int)header->live_copies,
                                        .first = first,
                                        .kept_plan = run_kept_plan(settings)};
    if (count == 0) return true;
    replicas->rungs = calloc((size_t)count, sizeof *replicas->rungs);
    if (!replicas->rungs) return FAIL(error, "out of memory");
    replicas->count = count;
    for (int i = 0; i < count; i++) {
        struct rung *rung = &replicas->rungs[i];
        rung->copy = (first + i) / settings->temperature_count;
        rung->place = (first + i) % settings->temperature_count;
        rung->state.temperature = settings->temperatures[rung->place];
        rung->state.sweeps_per_round = header->progress.round_sweeps;
        rung->replicas = replicas;
        if (!interrupt_check(interrupt, error)) return false;
        if (!make_histograms(rung, &settings->model, settings->copies) || !make_series(rung, replicas->kept_plan))
            return FAIL(error, "out of memory");
        if (!sampler_create(&rung->task.sampler, &settings->model, settings->update, rung->state.temperature, error))
            return false;
        if (!expects_lanes(settings)) sampler_stay_scalar(rung->task.sampler);
    }
    return batch_create(&replicas->batch, &settings->model, settings->update, count, error);
}

void local_replicas_destroy(struct local_replicas *replicas)
{
    batch_destroy(replicas->batch);
    for (int i = 0; i < replicas->count; i++) {
        sampler_destroy(replicas->rungs[i].task.sampler);
        free(replicas->rungs[i].record);
        free(replicas->rungs[i].block);
        free(replicas->rungs[i].pooled);
        free(replicas->rungs[i].trace);
        kept_free(replicas->rungs[i].kept);
        kept_free(replicas->rungs[i].candidates);
    }
    free(replicas->rungs);
    *replicas = (struct local_replicas){0};
}

struct rung *local_replicas_find(const struct local_replicas *replicas, int surface)
{
    const int at = surface - replicas->first;
    return at >= 0 && at < replicas->count ? &replicas->rungs[at] : NULL;
}

/* How many of `count` surfaces from `first` on come before `end`. */
static int held_before(int first, int count, int end)
{
    return first >= end ? 0 : first + count < end ? count : end - first;
}

int local_replicas_records(const struct local_replicas *replicas)
{
    return held_before(replicas->first, replicas->count, replicas->temperature_count);
}

static size_t memory_of_share(const struct run_settings *settings, int live_copies, int rank, int ranks)
{
    const struct model *model = &settings->model;
    const struct partition partition = partition_of(live_copies, settings->temperature_count, ranks);
    const int first = partition_first(partition, rank), count = partition_first(partition, rank + 1) - first;
    const int copies = run_copies(settings);
    const size_t block = copies > 1 ? sizeof(struct block) : 0;
    const size_t of_surface = sizeof(struct rung) + sampler_memory(model, settings->update) + block;
    const struct kept_plan plan = run_kept_plan(settings);
    const size_t of_record = sizeof(struct record) + (size_t)record_groups(copies) * block + sizeof(struct trace) +
                             kept_bytes(plan, plan.wanted);
    const int holders = held_before(first, count, plan.holders * settings->temperature_count);
    if (count == 0) return 0;
    return (size_t)count * of_surface + (size_t)held_before(first, count, settings->temperature_count) * of_record +
           (size_t)holders * kept_bytes(plan, kept_candidates(plan)) + batch_memory(model, settings->update, count);
}

int local_replicas_holders(const struct local_replicas *replicas)
{
    return held_before(replicas->first, replicas->count, replicas->kept_plan.holders * replicas->temperature_count);
}

/* The ancestors are still there while the copies branch off. */
size_t local_replicas_memory(const struct run_settings *settings, int rank, int ranks)
{
    const int copies = run_copies(settings), ancestors = run_ancestors(settings), usable = run_usable_ranks(settings);
    if (rank >= usable) return 0;
    return memory_of_share(settings, copies, rank, ranks) +
           (ancestors < copies ? memory_of_share(settings, ancestors, rank, ranks) : 0) + rung_data_memory(settings) +
           sampler_scratch_memory(&settings->model);
}

void rung_whole_record(const struct rung *rung, struct record *record)
{
    *record = *rung->record;
    for (int group = 0; rung->pooled && group < record_groups(record->copies); group++)
        record_add_block(record, group, &rung->pooled[group]);
}

bool rung_has_samples(const struct rung *rung)
{
    for (int group = 0; rung->pooled && group < record_groups(rung->record->copies); group++)
        if (block_has_samples(&rung->pooled[group])) return true;
    return record_has_samples(rung->record);
}

void rung_set_ladder(struct rung *rung, double temperature, double sweeps_per_round)
{
    rung->state.sweeps_per_round = sweeps_per_round;
    if (temperature == rung->state.temperature) return;
    rung->state.temperature = temperature;
    sampler_set_temperature(rung->task.sampler, temperature);
}

bool local_replicas_give(void *context, unsigned parts, int index, struct rung_data *data, struct error *error)
{
    const struct local_replicas *replicas = context;
    const struct kept_plan plan = replicas->kept_plan;
    const struct rung *rung = local_replicas_find(replicas, index);
    if (parts & PART_CANDIDATES) {
        kept_copy(plan, data->kept, rung->candidates, kept_candidates(plan));
        data->kept_samples = rung->samples;
        return true;
    }
    data->state = rung->state;
    if (parts & PART_COPY) *data->block = *rung->block;
    if (parts & PART_HISTOGRAMS && parts & PART_CHAIN) *data->record = *rung->record;
    if (parts & PART_HISTOGRAMS && !(parts & PART_CHAIN)) rung_whole_record(rung, data->record);
    if (parts & PART_TRACE && rung->trace) *data->trace = *rung->trace;
    if (parts & PART_KEPT) kept_copy(plan, data->kept, rung->kept, plan.wanted);
    return sampler_save(rung->task.sampler, &data->snapshot, error);
}

static void restore_ladder(struct local_replicas *replicas, int place, const struct rung_state *state)
{
    const int rungs = replicas->temperature_count;
    for (int i = (place - replicas->first % rungs + rungs) % rungs; i < replicas->count; i += rungs)
        rung_set_ladder(&replicas->rungs[i], state->temperature, state->sweeps_per_round);
}

bool local_replicas_restore(struct local_replicas *replicas, unsigned parts, int index, const struct rung_data *data,
                            struct error *error)
{
    if (parts & PART_LADDER) restore_ladder(replicas, index, &data->state);
    if (parts == PART_LADDER) return true;
    struct rung *rung = local_replicas_find(replicas, index);
    if (parts & PART_CANDIDATES) {
        kept_copy(replicas->kept_plan, rung->candidates, data->kept, kept_candidates(replicas->kept_plan));
        rung->samples = data->kept_samples;
        return true;
    }
    if (parts & PART_TRACE) *rung->trace = *data->trace;
    if (parts & PART_HISTOGRAMS) {
        rung->state = data->state;
        *rung->record = *data->record;
    }
    if (parts & PART_COPY) *rung->block = *data->block;
    if (!(parts & (PART_CHAIN | PART_COPY_CHAIN)))
        return sampler_load_surface(rung->task.sampler, data->snapshot.heights, data->snapshot.winding, error);
    rung->state.label = data->state.label;
    return sampler_load(rung->task.sampler, &data->snapshot, error);
}
