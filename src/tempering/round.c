#include "tempering/round.h"

#include <math.h>

enum { TAG_BID = 1, TAG_REPLICA, REPLICA_PIECE_BYTES = 1 << 22 };

struct round {
    struct local_replicas *replicas;
    uint64_t run_id, number;
    int rung_count;
    bool measured, tunes, ok;
};

/* All that a neighbour needs to know to decide on a swap. */
struct bid {
    struct swap_offer offer;
    int32_t heading, declines;
};

static void record_sample(void *rung, const struct sample *sample)
{
    record_add(((struct rung *)rung)->record, sample);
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
}

static bool advance(const struct round *round, int index, struct error *error)
{
    struct rung *rung = &round->replicas->rungs[index - round->replicas->first];
    struct random random = random_stream(round->run_id, RANDOM_UPDATE, (uint64_t)index, round->number);
    const struct sample_sink sink = {round->measured ? record_sample : round->tunes ? learn_from_sample : NULL, rung};
    if (!sampler_advance(rung->sampler, rung->state.sweeps_per_round, &random, sink, error)) return false;
    if (round->measured) {
        record_end_round(rung->record);
    } else {
        /* A round can pass without a closed surface, so the replica as it stands counts as a sample too. */
        add_energy(&rung->state.stage, sampler_offer(rung->sampler).energy);
        rung->state.stage.rounds += 1;
    }
    return true;
}

static struct bid bid_of(const struct round *round, const struct rung *rung)
{
    if (!round->ok) return (struct bid){.declines = true};
    return (struct bid){sampler_offer(rung->sampler), rung->state.heading, false};
}

/* Whether the pair that begins at this rung has its turn. */
static bool has_turn(const struct round *round, int colder)
{
    return colder >= 0 && colder + 1 < round->rung_count && (uint64_t)colder % 2 == round->number % 2;
}

/* Both ranks of a pair work this out from the same numbers. The one with the colder rung passes its state, to count. */
static bool decide(const struct round *round, int colder, const struct bid *cold, const struct bid *warm,
                   struct rung_state *state)
{
    if (cold->declines || warm->declines) return false;
    struct random random = random_stream(round->run_id, RANDOM_SWAP, (uint64_t)colder, round->number);
    const double log_odds = swap_log_odds(&cold->offer, &warm->offer);
    const double chance = log_odds >= 0 ? 1 : exp(log_odds);
    const bool accepted = random_uniform(&random) < chance;
    if (state && round->measured) {
        state->traffic.swaps_tried++;
        state->traffic.swaps_accepted += accepted;
    } else if (state) {
        state->stage.swaps_tried += 1;
        state->stage.swap_chances += chance;
    }
    return accepted;
}

static void swap_within_rank(const struct round *round, int colder)
{
    struct rung *cold = &round->replicas->rungs[colder - round->replicas->first], *warm = cold + 1;
    const struct bid cold_bid = bid_of(round, cold), warm_bid = bid_of(round, warm);
    if (!decide(round, colder, &cold_bid, &warm_bid, &cold->state)) return;
    sampler_exchange(cold->sampler, warm->sampler);
    cold->state.heading = warm_bid.heading;
    warm->state.heading = cold_bid.heading;
}

/* In pieces, so that MPI needs no second copy of a large replica. */
static void trade_replica(struct sampler *sampler, int neighbour, MPI_Comm mpi)
{
    char *bytes = sampler_replica(sampler);
    const size_t size = sampler_replica_size(sampler);
    for (size_t at = 0; at < size; at += REPLICA_PIECE_BYTES) {
        const int piece = size - at < REPLICA_PIECE_BYTES ? (int)(size - at) : REPLICA_PIECE_BYTES;
        MPI_Sendrecv_replace(bytes + at, piece, MPI_BYTE, neighbour, TAG_REPLICA, neighbour, TAG_REPLICA, mpi,
                             MPI_STATUS_IGNORE);
    }
}

static void swap_with_neighbour(const struct round *round, bool upward)
{
    struct local_replicas *replicas = round->replicas;
    const int colder = upward ? replicas->first + replicas->count - 1 : replicas->first - 1;
    if (!has_turn(round, colder)) return;
    struct rung *rung = &replicas->rungs[upward ? replicas->count - 1 : 0];
    const int neighbour = replicas->comm->rank + (upward ? 1 : -1);
    const struct bid ours = bid_of(round, rung);
    struct bid theirs;
    const double began = MPI_Wtime();
    MPI_Sendrecv(&ours, sizeof ours, MPI_BYTE, neighbour, TAG_BID, &theirs, sizeof theirs, MPI_BYTE, neighbour, TAG_BID,
                 replicas->comm->mpi, MPI_STATUS_IGNORE);
    if (upward ? decide(round, colder, &ours, &theirs, &rung->state) : decide(round, colder, &theirs, &ours, NULL)) {
        trade_replica(rung->sampler, neighbour, replicas->comm->mpi);
        rung->state.heading = theirs.heading;
    }
    replicas->waiting_seconds += MPI_Wtime() - began;
}

static void follow_replica(const struct round *round, int index, struct rung_state *state)
{
    if (index == 0) {
        state->traffic.round_trips += round->measured && state->heading == HEADING_FALLING;
        state->heading = HEADING_RISING;
    } else if (index == round->rung_count - 1 && state->heading == HEADING_RISING) {
        state->heading = HEADING_FALLING;
    } else if (index == round->rung_count - 1 && state->heading == HEADING_NONE) {
        state->heading = HEADING_FIRST_FALL;
    }
    if (!round->measured || state->heading == HEADING_NONE) return;
    if (state->heading == HEADING_RISING)
        state->traffic.rising++;
    else
        state->traffic.falling++;
}

void round_play(struct local_replicas *replicas, struct run_header *header, bool *ok, struct error *error)
{
    struct progress *progress = &header->progress;
    struct round round = {.replicas = replicas,
                          .run_id = header->id,
                          .number = (uint64_t)header->next_round,
                          .rung_count = header->settings.temperature_count,
                          .measured = progress->warmup_rounds == progress->warmup_rounds_wanted,
                          .tunes = header->settings.tune,
                          .ok = *ok};
    const int end = replicas->first + replicas->count;
    for (int index = replicas->first; index < end; index++) round.ok = round.ok && advance(&round, index, error);

    /* Ranks pair off one way and then the other, so that no wait runs down the whole ladder. */
    swap_with_neighbour(&round, replicas->comm->rank % 2 == 0);
    swap_with_neighbour(&round, replicas->comm->rank % 2 != 0);
    for (int colder = replicas->first; colder + 1 < end; colder++)
        if (has_turn(&round, colder)) swap_within_rank(&round, colder);
    for (int i = 0; i < replicas->count; i++) follow_replica(&round, replicas->first + i, &replicas->rungs[i].state);

    header->next_round++;
    ++*(round.measured ? &progress->rounds : &progress->warmup_rounds);
    *ok = round.ok;
}
