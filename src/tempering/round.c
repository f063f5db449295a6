#include "tempering/round.h"

static void trace_sample(void *context, const struct sample *sample)
{
    struct trace *trace = ((struct rung *)context)->trace;
    if (!trace) return;
    trace->latest[TRACE_ENERGY] = sample->energy;
    if (!sample->lacks_m) trace->latest[TRACE_M] = sample->m;
}

static void offer_surface(struct rung *rung)
{
    struct local_replicas *replicas = rung->replicas;
    const struct kept_surfaces place = kept_place(replicas->kept_plan, rung->candidates, ++rung->samples);
    if (place.heights && !sampler_measured_heights(rung->task.sampler, place.heights, *place.windings, &replicas->loss))
        replicas->has_lost_surface = true;
}

static void record_sample(void *context, const struct sample *sample)
{
    struct rung *rung = context;
    if (rung->block)
        block_add_soon(rung->block, sample, &rung->replicas->waiting_sample);
    else
        record_add(rung->record, sample);
    trace_sample(rung, sample);
    if (rung->candidates.heights) offer_surface(rung);
}

static void add_energy(struct stage_sums *stage, double energy)
{
    stage->samples += 1;
    stage->energy += energy;
    stage->energy_squared += energy * energy;
}

static void learn_from_sample(void *rung, const struct sample *sample)
{
    add_energy(&((struct rung *)rung)->state.stage, sample->energy);
    trace_sample(rung, sample);
}

static void submit(const struct rounds *rounds, struct rung *rungs, int count)
{
    rungs->unfinished = count;
    for (struct rung *rung = rungs; rung < rungs + count; rung++) {
        const bool learns = rounds->tunes && rung->copy == 0;
        rung->task.sweeps = rung->state.sweeps_per_round;
        rung->task.random = rung_stream(rounds, RANDOM_UPDATE, rung, rung->place);
        rung->task.sink = (struct sample_sink){rounds->measured ? record_sample
                                               : learns         ? learn_from_sample
                                                                : trace_sample,
                                               rung};
        batch_submit(rounds->replicas->batch, &rung->task);
    }
}

static void close_round(const struct rounds *rounds, struct rung *rung)
{
    if (rounds->measured && !rung->block) record_end_round(rung->record);
    if (rounds->measured || rung->copy > 0) return;
    /* A round can pass without a closed surface, so the replica as it stands counts as a sample too. */
    add_energy(&rung->state.stage, sampler_offer(rung->task.sampler).energy);
    rung->state.stage.rounds += 1;
}

/* After the swaps. */
static void count_round(struct rung *rungs, int count)
{
    for (struct rung *rung = rungs; rung < rungs + count; rung++) {
        rung->round++;
        if (rung->trace) trace_end_round(rung->trace, rung->round);
    }
}

/* A copy goes on to its next round as soon as its own rungs have finished. */
static void go_on(void *context, struct batch_task *task)
{
    const struct rounds *rounds = context;
    const int count = rounds->replicas->temperature_count;
    struct rung *rung = (struct rung *)task, *copy = rung - rung->place;
    close_round(rounds, rung);
    rounds->pulse.beat(rounds->pulse.context);
    if (--copy->unfinished > 0) return;
    swap_within_rank(rounds, copy, count);
    count_round(copy, count);
    if (copy->round < rounds->end) submit(rounds, copy, count);
}

static bool play_whole_copies(struct rounds *rounds, struct error *error)
{
    const struct local_replicas *replicas = rounds->replicas;
    for (int i = 0; i < replicas->count; i += replicas->temperature_count)
        submit(rounds, &replicas->rungs[i], replicas->temperature_count);
    return batch_run(replicas->batch, go_on, rounds, error);
}

/* A copy that is split among ranks makes them end each round together. */
static bool play_in_step(struct rounds *rounds, struct error *error)
{
    const struct local_replicas *replicas = rounds->replicas;
    while (replicas->rungs->round < rounds->end) {
        if (rounds->ok) submit(rounds, replicas->rungs, replicas->count);
        rounds->ok = rounds->ok && batch_run(replicas->batch, NULL, NULL, error);
        for (int i = 0; rounds->ok && i < replicas->count; i++) close_round(rounds, &replicas->rungs[i]);
        swap_between_ranks(rounds);
        swap_within_rank(rounds, replicas->rungs, replicas->count);
        count_round(replicas->rungs, replicas->count);
    }
    return rounds->ok;
}

bool rounds_play(struct local_replicas *replicas, struct run_header *header, int64_t count, struct pulse pulse,
                 struct error *error)
{
    struct progress *progress = &header->progress;
    struct rounds rounds = {.replicas = replicas,
                            .run_id = header->id,
                            .end = header->next_round + count,
                            .pulse = pulse,
                            .measured = progress->warmup_rounds == progress->warmup_rounds_wanted,
                            .tunes = header->settings.tune,
                            .ok = true};
    for (int i = 0; i < replicas->count; i++) replicas->rungs[i].round = header->next_round;
    header->next_round += count;
    if (rounds.measured)
        progress->rounds += count * progress->copies;
    else
        progress->warmup_rounds += count;
    if (replicas->count == 0) return true;
    const bool whole = replicas->rungs->place == 0 && replicas->count % replicas->temperature_count == 0;
    const bool played = whole ? play_whole_copies(&rounds, error) : play_in_step(&rounds, error);
    waiting_sample_add(&replicas->waiting_sample);
    if (!played) return false;
    if (replicas->has_lost_surface) *error = replicas->loss;
    return !replicas->has_lost_surface;
}
